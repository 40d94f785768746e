// Writes random arithmetic expressions and evaluates them by recursive descent.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

char *cursor;

void put(char c) {
    *cursor = c;
    cursor = cursor + 1;
}

void write_expression(int depth) {
    if (depth == 0) {
        put('1' + random_below(9));
        if (random_below(2)) put('0' + random_below(10));
        return;
    }
    int bracket = random_below(2);
    if (bracket) put('(');
    write_expression(depth - 1);
    put(*("+-*/" + random_below(4)));
    write_expression(random_below(depth));
    if (bracket) put(')');
}

int accept(char c) {
    if (*cursor != c) return 0;
    cursor = cursor + 1;
    return 1;
}

int reduce(int value) {
    return value - value / 10007 * 10007;
}

int sum();

int factor() {
    int value = 0;
    if (accept('(')) {
        value = sum();
        accept(')');
        return value;
    }
    while (*cursor >= '0' && *cursor <= '9') {
        value = value * 10 + *cursor - '0';
        cursor = cursor + 1;
    }
    return value;
}

int product() {
    int value = factor();
    while (1) {
        if (accept('*')) {
            value = reduce(value * factor());
        } else if (accept('/')) {
            int divisor = factor();
            if (divisor != 0) value = value / divisor;
        } else {
            break;
        }
    }
    return value;
}

int sum() {
    int value = product();
    while (*cursor == '+' || *cursor == '-') {
        if (accept('+')) value = reduce(value + product());
        else if (accept('-')) value = reduce(value - product());
    }
    return value;
}

int main() {
    char *text = malloc(4096);
    int total = 0;
    int characters = 0;
    int round = 0;
    while (round < 110) {
        cursor = text;
        write_expression(8);
        put(0);
        cursor = text;
        total = total + sum();
        characters = characters + (cursor - text);
        round = round + 1;
    }
    print_integer(total);
    print_char('\n');
    return characters;
}
