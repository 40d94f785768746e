// Precedence, short circuits, and assignments that evaluate their place once.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

int calls, cells[4], shared = 1;

int *next(void) { return &cells[calls++]; }
int noisy(int value) { show(value); return value; }
int bump(void) { shared *= 10; return 2; }
void nothing(void) { calls += 100; }

int main(void) {
    int a = 6, b = 0x1F, c = 017;
    show(a + b * c % 7 - -a / 4);
    show(a << 2 + 1 | b & c ^ 5);
    show(a < b == b > c != 0);
    show(!a + ~b + -~c + +a + !!b);
    show(a ? b ? 1 : 2 : 3);
    show(!a ? 1 : !b ? 2 : (c, 3));
    show(noisy(0) && noisy(1) || noisy(2) && !noisy(0));
    show((noisy(3) || noisy(4)) + (noisy(0) || noisy(0)) * 2);
    a += b -= c *= 2;
    a <<= 3; a |= 5; a ^= b; a &= 0xfe; a %= 50; a >>= 1; a /= 2;
    show(a * 10000 + b * 100 + c);
    *next() += 5;
    (*next())++;
    --*next();
    show(calls * 1000 + cells[0] * 100 + cells[1] * 10 + cells[2]);
    shared += bump();
    show(shared);
    a ? nothing() : (void)noisy(9);
    show(sizeof(calls++) == sizeof(int) ? calls : -1);
    int i = 0;
    do { if (i == 1) continue; a += i; } while (++i < 4);
    for (b = 0, c = 9; b < c; b++, c--) a++;
    for (;;) if (i-- == 0) break;
    return a++ + ++b + i;
}
