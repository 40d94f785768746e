// Classic recursive functions, where calls cost more than the work.
void print_integer(int n);
void print_char(char c);

int moves;

int fibonacci(int n) {
    if (n < 2) return n;
    return fibonacci(n - 1) + fibonacci(n - 2);
}

int ackermann(int m, int n) {
    if (m == 0) return n + 1;
    if (n == 0) return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, n - 1));
}

int takeuchi(int x, int y, int z) {
    if (y >= x) return z;
    return takeuchi(takeuchi(x - 1, y, z), takeuchi(y - 1, z, x), takeuchi(z - 1, x, y));
}

int gcd(int a, int b) {
    if (b == 0) return a;
    return gcd(b, a - a / b * b);
}

void hanoi(int disks, int from, int to, int spare) {
    if (disks == 0) return;
    hanoi(disks - 1, from, spare, to);
    moves = moves + from * 3 + to;
    hanoi(disks - 1, spare, to, from);
}

void report(int value) {
    print_integer(value);
    print_char('\n');
}

int main() {
    int coprime = 0;
    int i = 1;
    while (i < 3000) {
        if (gcd(i, 2310) == 1) coprime = coprime + 1;
        i = i + 1;
    }
    int scale = coprime / 200;
    report(fibonacci(17 + scale));
    report(ackermann(scale, 4));
    report(takeuchi(5 * scale, 10, 5));
    hanoi(10 + scale, 0, 2, 1);
    report(moves);
    return coprime;
}
