// Unsigned arithmetic, and where a signed operand turns unsigned.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

unsigned big = 4000000000u;

unsigned hash(char *text) {
    unsigned h = 0x811c9dc5;
    for (; *text; text++) h = (h ^ *text) * 16777619;
    return h;
}

int main(void) {
    unsigned one = 1, zero = 0;
    int minus = -7;
    unsigned char byte = 200;
    show(big / 7 + big % 7);
    show(big >> 28);
    show(minus >> one);
    show(minus / 2u);
    show(minus % 5 * 10 + minus / 2);
    show((minus < one) + (minus < 1) * 2 + (zero - 1 > 0) * 4 + (0xffffffff > 0) * 8 + (-1 < 0x7fffffff) * 16);
    show((-one >> 31) + (~zero >> 30) + ((int)big >> 31));
    show((one ? minus : zero) > 0);
    show((one < zero) - 1 < 0);
    show((byte - 201 < 0) + (byte + byte) + (unsigned char)minus + (char)byte);
    byte += 100;
    show(byte);
    minus /= 2u;
    show(minus);
    big %= -100000000;
    big >>= 1;
    show(big);
    switch (zero - 1) { case 4294967295u: show(1); break; case 1: show(2); }
    show(-2147483648 < 0);
    return hash("terrace") % 251;
}
