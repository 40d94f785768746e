// Counted loops at every remainder, and where their counters wrap round.
void print_integer(int n);
int a[64];
char text[64];

int up(int from, int to) { int s = 0; for (int i = from; i < to; i++) s = s * 3 + i; return s; }
int up_to(int from, int to) { int s = 0; for (int i = from; i <= to; i++) s = s * 3 + a[i]; return s; }
int down(int from, int to) { int s = 0; for (int i = from; i >= to; i--) s = s * 3 + a[i]; return s; }
int by_two(int from, int to) { int s = 0; for (int i = from; i < to; i += 2) s = s * 3 + a[i]; return s; }
int back_by_four(int from, int to) { int s = 0; for (int i = from; i > to; i -= 4) s = s * 3 + text[i]; return s; }
int by_three(int n) { int s = 0; for (int i = 0; i != 3 * n; i += 3) s = s * 3 + a[i]; return s; }
int ahead(int n) { int s = 0; for (int i = 0; i + 1 < n; i++) s = s * 3 + a[i + 1] - a[i]; return s; }
int walk(int *p, int *end) { int s = 0; while (p < end) s = s * 3 + *p++; return s; }
int find(int n, int key) { int i; for (i = 0; i < n; i++) if (a[i] == key) break; return i; }
int at_least_once(int i, int n) { int s = 0; do s = s * 3 + i; while (++i < n); return s + i; }
int count(int n) { int s = 1; while (n-- > 0) s = s * 5 + 1; return s; }
int as_unsigned(unsigned from, unsigned to) { int s = 0; for (unsigned i = from; i < to; i++) s = s * 3 + i; return s; }

int merge(int i, int middle, int j, int end) {
    int out[32], k = 0, s = 0;
    while (i < middle && j < end) if (a[i] % 7 < a[j] % 7) out[k++] = a[i++]; else out[k++] = a[j++];
    for (int round = 0; k > 1; round++) if (round & 1) s = s * 3 + out[--k]; else { out[k - 2] -= out[k - 1]; k--; }
    return s + i;
}

int wraps(int from, int to) {
    int trips = 0;
    for (int i = from; i <= to; i++) if (++trips == 9) break;
    for (int i = from; i < to; i += 4) if (++trips == 20) break;
    return trips;
}

int far_apart(int n) {
    int s = 0;
    for (int i = 0; i < n; i++) s = s * 3 + (i << 30) * 1 + 7 ^ i * 1073741824;
    return s;
}

int main(void) {
    for (int i = 0; i < 64; i++) text[i] = a[i] = i * i - 200;
    for (int n = 0; n < 14; n++) {
        print_integer(up(3, n) ^ up(2147483640, 2147483640 + n) ^ up_to(2, n) ^ down(n, 2) ^ by_two(1, n));
        print_integer(back_by_four(20 + n, 22) ^ by_three(n) ^ ahead(n) ^ walk(a + 3, a + n) ^ find(n, -136));
        print_integer(at_least_once(5, n) ^ count(n - 1) ^ as_unsigned(2147483645, 2147483643 + n));
        print_integer(wraps(2147483641, 2147483647 - n) ^ far_apart(n) ^ merge(20, 20 + n, 40, 50));
    }
    int s = 0;
    for (int i = 0; i < 61; i += 7) s = s * 3 + a[i];
    for (int i = 63; i > 0; i--) s = s * 3 + a[i];
    for (char c = 120; c > 0; c++) s++;
    return s;
}
