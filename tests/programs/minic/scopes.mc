// Typedefs, struct tags and variables hide one another by scope.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

typedef int number, *pointer, triple[3];
typedef struct list list;
typedef int number;
struct list { number number; list *list; };
struct pair { int a, b; };
typedef struct { char c; } unnamed;
int x = 1;

int hides_type(int number) { return number * 2; }
number sum(triple values) { return values[0] + values[1] + values[2]; }

int main(void) {
    triple t = {1, 2, 3};
    pointer p = t, q = p + 1;
    list last = {4, 0}, first = {5, &last};
    unnamed u = {6};
    show(sum(t) + *q + first.list->number + u.c + hides_type(4));
    {
        typedef char number;
        number n = 300;
        show(n);
        {
            int number = 7, pointer = 3;
            number * pointer;
            show((number) * pointer + sizeof(number) / sizeof(int));
        }
        number *r = &n;
        show(*r);
    }
    number n = 300;
    struct pair outer = {1, 2};
    {
        struct pair;
        struct link { struct pair *to; } link;
        struct pair { int c, b, a; } inner = {3, 4, 5};
        link.to = &inner;
        show(link.to->a * 10 + outer.a);
    }
    for (int x = 10, number = 0; number < 1; number++) { int x = 20; show(x + number); }
    {
        int before = x, x = before + 1, hides_type = 5;
        { int hides_type(int); show(hides_type(x)); }
        show(hides_type);
    }
number:
    return n + x + sizeof(struct { int a, b; }) / sizeof(number);
}
