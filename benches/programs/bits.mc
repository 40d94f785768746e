// Bit twiddling: a table-driven CRC, population counts, bit reversal and square roots.
void print_integer(int n);
void print_char(char c);

unsigned crc_table[256];

void build_table(void) {
    for (unsigned byte = 0; byte < 256; byte++) {
        unsigned crc = byte;
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
        crc_table[byte] = crc;
    }
}

unsigned crc_word(unsigned crc, unsigned word) {
    for (int shift = 0; shift < 32; shift += 8) crc = crc_table[(crc ^ word >> shift) & 0xff] ^ crc >> 8;
    return crc;
}

int count_ones(unsigned x) {
    int count = 0;
    for (; x; x &= x - 1) count++;
    return count;
}

unsigned reverse_bits(unsigned x) {
    x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
    x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
    x = (x & 0x0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f);
    return x << 24 | (x & 0xff00) << 8 | (x >> 8 & 0xff00) | x >> 24;
}

unsigned square_root(unsigned x) {
    unsigned root = 0;
    for (unsigned bit = 1 << 30; bit; bit >>= 2) {
        if (x >= root + bit) {
            x -= root + bit;
            root = (root >> 1) + bit;
        } else {
            root >>= 1;
        }
    }
    return root;
}

int main(void) {
    unsigned state = 88172645, crc = ~0;
    int ones = 0;
    build_table();
    for (int i = 0; i < 3300; i++) {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        ones += count_ones(state);
        crc = crc_word(crc, reverse_bits(state) + square_root(state));
    }
    print_integer(~crc >> 1);
    print_char('\n');
    return ones;
}
