// The rest of the runtime for stack machines, where every scalar takes one cell. These machines
// multiply and divide signed numbers, so shifts and unsigned division are made of that.

int *__stack_copy(int *to, int *from, int cells) {
    while (cells--) to[cells] = from[cells];
    return to;
}

void __stack_clear(int *to, int cells) {
    while (cells--) to[cells] = 0;
}

int __stack_shl(int value, int count) {
    if (count & 1) value <<= 1;
    if (count & 2) value <<= 2;
    if (count & 4) value <<= 4;
    if (count & 8) value <<= 8;
    return count & 16 ? value << 16 : value;
}

int __stack_shr(int value, int count) {
    int power = 1 << count;
    return power < 0 ? -(value < 0) : (value & -power) / power;
}

int __stack_shru(int value, int count) { return count & 31 ? value >> count & (1 << 32 - count) - 1 : value; }

// Half of the dividend has no sign, and twice its quotient is at most 1 too small.
unsigned __stack_divu(unsigned a, unsigned b) {
    if ((int)b < 0) return a >= b;
    if ((int)a >= 0) return (int)a / (int)b;
    unsigned quotient = (int)(a >> 1) / (int)b * 2;
    return quotient + (a - quotient * b >= b);
}

unsigned __stack_remu(unsigned a, unsigned b) { return a - a / b * b; }
