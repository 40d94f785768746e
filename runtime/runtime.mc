// The runtime, for every target. A program gets only the functions that it needs, and a `routine`
// of the same name in the .isa file takes the place of one of these.
//
// Functions here call only names that start with two underscores, since a program may define the
// others differently.

// The routines that a .isa file provides, as in POSIX.
void __exit(int status);
int __read(int stream, char *bytes, int count);
int __write(int stream, char *bytes, int count);
char *__brk(char *end);

// ---- Input and output

void __put_string(int stream, char *text) {
    char *end = text;
    while (*end) end++;
    __write(stream, text, end - text);
}

void __put_integer(int stream, int value) {
    char digits[12];
    char *first = digits + sizeof digits;
    unsigned rest = value < 0 ? -(unsigned)value : value;
    do {
        unsigned tens = rest / 10;
        *--first = '0' + (rest - tens * 10);
        rest = tens;
    } while (rest);
    if (value < 0) *--first = '-';
    __write(stream, first, digits + sizeof digits - first);
}

void print_string(char *text) { __put_string(1, text); }

void print_integer(int value) { __put_integer(1, value); }

void print_char(char c) { __write(1, &c, 1); }

int putchar(int c) {
    char byte = c;
    __write(1, &byte, 1);
    return c;
}

int getchar(void) {
    char byte;
    return __read(0, &byte, 1) == 1 ? byte & 255 : -1;
}

// A system keeps the low byte, 125, which is the status of a fault. The simulator knows by the
// other bytes that this is no result.
void __fail(char *message) {
    __put_string(2, "error: ");
    __put_string(2, message);
    __put_string(2, "\n");
    __exit(0x7fffff7d);
}

void __fail_at(char *message, char *file, int line) {
    __put_string(2, "error: ");
    __put_string(2, message);
    __put_string(2, "\n --> ");
    __put_string(2, file);
    __put_string(2, ":");
    __put_integer(2, line);
    __put_string(2, "\n");
    __exit(0x7fffff7d);
}

// ---- Memory

char *__heap_next;
char *__heap_end;

// Asks the system for more than is needed, so that most calls of malloc need no system call.
int __grow_heap(unsigned size) {
    if (!__heap_end) __heap_next = __heap_end = (char *)((unsigned)__brk(0) + 3 & -4);
    if (size > 0x40000000) return 0;
    char *wanted = __heap_next + (size & -4) + 0x10000;
    if (__brk(wanted) != wanted) return 0;
    __heap_end = wanted;
    return 1;
}

void *malloc(int size) {
    if (size >= (unsigned)(__heap_end - __heap_next) && !__grow_heap(size)) return 0;
    char *block = __heap_next;
    __heap_next = block + (size + 3 & -4);
    return block;
}

int __scratch[64 / sizeof(int)];

void *get_scratch(void) { return __scratch; }

// ---- Arithmetic that a machine may lack. These use only +, -, & and comparisons.

unsigned __shl(unsigned value, int count) {
    for (; count > 0; count--) value += value;
    return value;
}

unsigned __shru(unsigned value, int count) {
    unsigned result = 0;
    for (unsigned from = __shl(1, count), to = 1; from; from += from, to += to)
        if (value & from) result += to;
    return result;
}

int __shr(int value, int count) { return value < 0 ? -1 - __shru(-1 - value, count) : __shru(value, count); }

unsigned __mul(unsigned a, unsigned b) {
    unsigned product = 0;
    for (unsigned bit = 1; b; bit += bit, a += a)
        if (b & bit) product += a, b -= bit;
    return product;
}

unsigned __mulhu(unsigned a, unsigned b) {
    unsigned high = 0, low = 0;
    for (int round = 0; round < 32; round++, b += b) {
        high += high + ((int)low < 0);
        low += low;
        if ((int)b < 0) low += a, high += low < a;
    }
    return high;
}

int __mulh(int a, int b) { return __mulhu(a, b) - (a < 0 ? b : 0) - (b < 0 ? a : 0); }

// Long division. Gives the remainder if asked to, else the quotient.
unsigned __divide(unsigned a, unsigned b, int wants_remainder) {
    if (!b) __fail("division by zero");
    unsigned remainder = 0;
    int rounds = 32;
    if (a < b) return wants_remainder ? a : 0;
    for (; (int)a >= 0; rounds--) a += a;
    for (; rounds; rounds--) {
        int overflows = (int)remainder < 0;
        remainder += remainder + ((int)a < 0);
        a += a;
        if (overflows || remainder >= b) remainder -= b, a++;
    }
    return wants_remainder ? remainder : a;
}

unsigned __divu(unsigned a, unsigned b) { return __divide(a, b, 0); }

unsigned __remu(unsigned a, unsigned b) { return __divide(a, b, 1); }

int __div(int a, int b) {
    int quotient = __divide(a < 0 ? -a : a, b < 0 ? -b : b, 0);
    return (a < 0) != (b < 0) ? -quotient : quotient;
}

int __rem(int a, int b) {
    int remainder = __divide(a < 0 ? -a : a, b < 0 ? -b : b, 1);
    return a < 0 ? -remainder : remainder;
}
