// The sieve of Eratosthenes, then twin primes, Goldbach pairs and trial division.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

char *sieve(int limit) {
    char *is_prime = malloc(limit + 1);
    int i = 0;
    while (i <= limit) {
        *(is_prime + i) = i >= 2;
        i = i + 1;
    }
    i = 2;
    while (i * i <= limit) {
        if (*(is_prime + i)) {
            int multiple = i * i;
            while (multiple <= limit) {
                *(is_prime + multiple) = 0;
                multiple = multiple + i;
            }
        }
        i = i + 1;
    }
    return is_prime;
}

int count_factors(int n) {
    int count = 0;
    int divisor = 2;
    while (divisor * divisor <= n) {
        if (n / divisor * divisor == n) {
            n = n / divisor;
            count = count + 1;
        } else {
            divisor = divisor + 1;
        }
    }
    return count + (n > 1);
}

int main() {
    int limit = 30000;
    char *is_prime = sieve(limit);
    int twins = 0;
    int pairs = 0;
    int i = 3;
    while (i < limit / 2) {
        if (*(is_prime + i)) {
            if (*(is_prime + i + 2)) twins = twins + 1;
            if (*(is_prime + limit - i)) pairs = pairs + 1;
        }
        i = i + 2;
    }
    int factors = 0;
    while (i < limit / 2 + 600) {
        factors = factors + count_factors(i);
        i = i + 1;
    }
    print_integer(twins);
    print_char(' ');
    print_integer(pairs);
    print_char('\n');
    return factors;
}
