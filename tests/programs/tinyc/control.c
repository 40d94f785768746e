// Loops, short circuits, recursion and shadowing.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

int is_odd(int n);
int is_even(int n) { return n == 0 || is_odd(n - 1); }
int is_odd(int n) { return n != 0 && is_even(n - 1); }

int noisy(int n) { show(n); return n; }

int main() {
    int n = 0;
    int total = 0;
    while (1) {
        n = n + 1;
        if (is_even(n)) continue;
        if (n > 9) break;
        int step = n;
        while (step) {
            int n = step / 2;
            total = total + n;
            step = n;
        }
    }
    show(total);
    if (noisy(0) && noisy(1)) show(2);
    else if (!noisy(3) || noisy(4)) if (n < 0) show(5); else show(6);
    show((0 - 7) / 2);
    show(2147483647 + n);
}
