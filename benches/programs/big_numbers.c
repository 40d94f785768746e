// A factorial and a Fibonacci number of many digits. A number is its length, then its digits in base 10000.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int *new_number(int value) {
    int *number = malloc(400 * sizeof value);
    *number = 1;
    *(number + 1) = value;
    return number;
}

void append(int *number, int digit) {
    *number = *number + 1;
    *(number + *number) = digit;
}

void scale(int *number, int factor) {
    int carry = 0;
    int i = 1;
    while (i <= *number) {
        int product = *(number + i) * factor + carry;
        carry = product / 10000;
        *(number + i) = product - carry * 10000;
        i = i + 1;
    }
    if (carry) append(number, carry);
}

void add_to(int *sum, int *other) {
    while (*sum < *other) append(sum, 0);
    int carry = 0;
    int i = 1;
    while (i <= *sum) {
        int digit = *(sum + i) + carry;
        if (i <= *other) digit = digit + *(other + i);
        carry = digit >= 10000;
        if (carry) digit = digit - 10000;
        *(sum + i) = digit;
        i = i + 1;
    }
    if (carry) append(sum, 1);
}

int digit_sum(int *number) {
    int sum = 0;
    int i = *number;
    while (i > 0) {
        int rest = *(number + i);
        while (rest) {
            sum = sum + rest - rest / 10 * 10;
            rest = rest / 10;
        }
        i = i - 1;
    }
    return sum;
}

int main() {
    int *factorial = new_number(1);
    int n = 2;
    while (n <= 330) {
        scale(factorial, n);
        n = n + 1;
    }
    int *a = new_number(0);
    int *b = new_number(1);
    n = 0;
    while (n < 520) {
        add_to(a, b);
        add_to(b, a);
        n = n + 1;
    }
    print_integer(digit_sum(factorial));
    print_char('\n');
    return digit_sum(a);
}
