// Pointers into the heap, to locals and to parameters.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

void *malloc(int size);

int *kept;

void twice(int *p) { *p = *p * 2; }

int through_parameter(int n, char c) {
    char *q = &c;
    twice(&n);
    *q = *q + 1;
    return n + c;
}

int main() {
    int *cells = malloc(10 * sizeof 0);
    int *p = cells;
    while (p < cells + 10) {
        *p = (p - cells) * 3;
        p = p + 1;
    }
    int **handle = &kept;
    *handle = 4 + cells;
    twice(kept - 1);
    show(*(cells + 3) + **handle);
    show(cells - p);
    void *untyped = kept;
    show((untyped == kept) + (kept != 0) + (0 == p));
    return through_parameter(100, 127);
}
