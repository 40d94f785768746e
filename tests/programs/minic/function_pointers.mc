// Pointers to functions: in tables, in structs, as arguments and as results.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

typedef int operation(int, int);

operation add, subtract;
int add(int a, int b) { return a + b; }
int subtract(int a, int b) { return a - b; }
int multiply(int a, int b) { return a * b; }

int (*table[])(int, int) = {add, &subtract, *multiply, 0};
struct command { char name; operation *run; } commands[] = {{'+', add}, {'*', multiply}};

int fold(int f(int, int), int *values, int count) {
    int result = *values;
    while (--count) result = f(result, *++values);
    return result;
}

int (*choose(char name))(int, int) {
    for (struct command *c = commands; c < commands + 2; c++)
        if (c->name == name) return c->run;
    return 0;
}

int seven(int a, int b, int c, int d, int e, char f, int g) { return a - b + c * d - e + f * g; }

int main(void) {
    int values[] = {9, 4, 2};
    void (*report)(int) = show;
    for (operation **f = table; *f; f++) report(fold(*f, values, 3));
    (***report)(choose('*')(6, 7));
    show((choose('?') == 0) + (choose('+') == add) * 2 + !choose('+') * 4);
    show((values[0] > 5 ? subtract : add)(1, 2));
    int (*(*chooser)(char))(int, int) = choose;
    int (*many)(int, int, int, int, int, char, int) = seven;
    show(many(1, 2, 3, 4, 5, 262, 7));
    int later(void);
    return chooser('+')(later(), 1);
}

int later(void) { return 41; }
