// Jumps into and out of blocks, and loops with two entries.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

int two_entries(int n) {
    int a = 1, b = 2;
    if (n & 1) goto odd;
even:
    a += b;
    if (--n <= 0) goto done;
odd:
    b *= a % 5 + 1;
    if (--n > 0) goto even;
done:
    return a * 1000 + b;
}

int into_loop(int n) {
    int total = 0;
    goto middle;
    while (n > 0) {
        total += 100;
    middle:
        total++;
        if (n-- == 3) continue;
        total += 10;
    }
    return total;
}

int main(void) {
    for (int n = 0; n < 6; n++) show(two_entries(n));
    show(into_loop(4));
    int i, j, main = 0;
    for (i = 0; i < 9; i++)
        for (j = 0; j < 9; j++)
            if (i * j == 12) goto main;
    return -1;
main:
    if (main++ < 2) again: first: second: { i += j; if (i < 10) goto again; goto main; }
    goto past;
    int skipped = 5;
past:
    skipped = i;
    return skipped;
}
