/* What generated programs need on Linux without a C library. It prints all of main's result. */

static char text[1 << 20], heap[1 << 24] __attribute__((aligned(8)));
static unsigned length, taken;

void print_char(char c) { text[length++] = c; }

void print_string(const char *s) {
    for (; *s; s++) print_char(*s);
}

void print_integer(int value) {
    unsigned size = value, power = 1;
    if (value < 0) print_char('-'), size = -size;
    while (size / power >= 10) power *= 10;
    for (; power; power /= 10) print_char('0' + size / power % 10);
}

void *malloc(unsigned size) {
    char *block = heap + taken;
    taken += size / 8 * 8 + 8;
    return block;
}

void *calloc(unsigned count, unsigned size) { return malloc(count * size); }

/* GCC calls these by itself. Without `volatile` it would turn their loops into calls too. */
void *memcpy(void *to, const void *from, unsigned size) {
    for (unsigned i = 0; i < size; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *memset(void *to, int byte, unsigned size) {
    for (unsigned i = 0; i < size; i++) ((volatile char *)to)[i] = byte;
    return to;
}

int main();

/* write(1, text, length), then exit(0). */
void start(void) {
    int result = main();
    print_string("result=");
    print_integer(result);
#ifdef __m68k__
    __asm__ volatile("move.l %0,%%d2; move.l %1,%%d3; moveq #1,%%d1; moveq #4,%%d0; trap #0;"
                     "moveq #0,%%d1; moveq #1,%%d0; trap #0"
                     : : "a"(text), "a"(length) : "memory");
#else
    __asm__ volatile("move $5,%0; move $6,%1; li $4,1; li $2,4004; syscall; li $4,0; li $2,4001; syscall"
                     : : "r"(text), "r"(length) : "$5", "$6", "memory");
#endif
}
