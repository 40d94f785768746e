// A `char` is narrowed wherever it is stored, passed or returned.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

char global = 300;

char identity(char c) { return c; }
char wrapped(int n) { return n; }
unsigned char low_byte(int n) { return n; }
int through_memory(char c) { char *p = &c; *p += 100; return c; }

int main(void) {
    char c = 127, row[2] = {-1, 127};
    signed char s = -128;
    show(global);
    show(c++);
    show(c);
    show(--s);
    show(c = 511);
    show(c *= -200);
    show(row[1] += 1);
    show(row[1]--);
    show(row[0] >>= 1);
    show(identity(384) + wrapped(255) + low_byte(-1));
    show(through_memory(100));
    show((char)0x1234 + (char)(c + 256) - c);
    show(sizeof(c = 1) + sizeof(char[7]) + (sizeof(+c) == sizeof(int)) + (sizeof 'a' == sizeof(int)));
    switch (c = 257) { case 257: return 0; case 1: return c << 4; }
}
