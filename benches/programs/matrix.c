// Powers of a matrix modulo a prime.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

int *new_matrix(int n) {
    return malloc(n * n * sizeof n);
}

void multiply(int *product, int *a, int *b, int n) {
    int row = 0;
    while (row < n) {
        int column = 0;
        while (column < n) {
            int sum = 0;
            int k = 0;
            while (k < n) {
                sum = sum + *(a + row * n + k) * *(b + k * n + column);
                k = k + 1;
            }
            *(product + row * n + column) = sum - sum / 1009 * 1009;
            column = column + 1;
        }
        row = row + 1;
    }
}

int trace(int *m, int n) {
    int sum = 0;
    int i = 0;
    while (i < n) {
        sum = sum + *(m + i * n + i);
        i = i + 1;
    }
    return sum;
}

int main() {
    int n = 26 + random_below(3);
    int *m = new_matrix(n);
    int *square = new_matrix(n);
    int i = 0;
    while (i < n * n) {
        *(m + i) = random_below(1009);
        i = i + 1;
    }
    int total = 0;
    int round = 0;
    while (round < 8) {
        multiply(square, m, m, n);
        int *old = m;
        m = square;
        square = old;
        total = total + trace(m, n);
        round = round + 1;
    }
    print_integer(total);
    print_char('\n');
    return *m;
}
