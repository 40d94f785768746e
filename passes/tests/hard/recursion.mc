// Recursion of every shape, and cycles that are not loops.
void print_integer(int n);
int calls;

int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
int fibonacci(int n) { if (n < 2) return n; return fibonacci(n - 1) + fibonacci(n - 2) + 1; }
int mixed(int n) { if (n == 0) return 2; if (n & 1) return 3 * mixed(n - 1); return n + mixed(n - 1); }
int doubled(int n) { if (n == 0) return 1; int r = doubled(n - 1); return r + r; }
int swapped(int a, int b, int n) { return n ? swapped(b, a, n - 1) : a - b; }
int pointing(int *above, int n) { int own = *above + n; return n ? pointing(&own, n - 1) : own; }
int counted(int n) { calls++; if (n == 0) return 0; return counted(n - 1) + calls; }
int once(int n) { return n * n + calls; }
int uses_once(int n) { return n ? once(n) - uses_once(n - 1) : 0; }
void towers(int n, int unused) { if (n == 0) return; towers(n - 1, unused); calls += n; towers(n - 1, unused); }
int is_odd(int n);
int is_even(int n) { return n == 0 || is_odd(n - 1); }
int is_odd(int n) { return n != 0 && is_even(n - 1); }

int two_entries(int n) {
    int s = 0;
    if (n & 1) goto second;
first:
    s += calls++;
second:
    s = s * 3 + calls;
    if (--n > 0) goto first;
    return s;
}

int main(void) {
    int (*indirect)(int) = counted;
    for (int n = 0; n < 8; n++) {
        towers(n, 5);
        print_integer(factorial(n) + fibonacci(n) + mixed(n) + doubled(n) + swapped(1, 9, n) + pointing(&n, n));
        print_integer(counted(n)); print_integer(indirect(n)); print_integer(uses_once(n));
        print_integer(is_even(n) + two_entries(n));
    }
    return calls;
}
