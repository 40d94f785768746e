// Braced and designated initialisers, with braces left out and parts overridden.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

struct inner { char tag; int values[2]; };
struct outer { int first; struct inner parts[2]; int *pointer; };

int tentative;
int tentative = 5;
int tentative;
int sparse[] = {1, [5] = 6, 7, [2] = 3,};
int elided[2][3] = {1, 2, 3, 4};
int rows[][2] = {{1}, 2, 3, [3][1] = 9};
struct outer nested = {.parts[1].values[1] = 8, &sparse[5], .first = 2 * 3 + (1 < 2), 'x', 4};
struct outer replaced = {1, {{2, {3, 4}}}, .parts[0] = {5}, .first = -1};
int *inside = &nested.parts[1].values[0] + 1, braced = {3};
int computed[sizeof sparse / sizeof *sparse > 6 ? 1 << 1 : 9] = {~0 && 2, (char)257};
int distance = &sparse[4] - sparse;

int digest(int *values, int count) {
    int total = 0;
    for (int i = 0; i < count; i++) total = total * 7 + values[i];
    return total;
}

int describe(struct outer *o) {
    return o->first + o->parts[0].tag * 3 + digest(o->parts[0].values, 2) * 5 + o->parts[1].tag
        + digest(o->parts[1].values, 2) * 11 + (o->pointer ? *o->pointer : -1);
}

int main(void) {
    show(digest(sparse, sizeof sparse / sizeof(int)));
    show(digest(elided[0], 3) + digest(elided[1], 3));
    show(sizeof rows / sizeof rows[0] + rows[1][1] * 10 + rows[3][1] * 100);
    show(describe(&nested));
    show(describe(&replaced));
    show(*inside + braced + digest(computed, 2) + distance);
    for (int round = 0; round < 2; round++) {
        int fresh[30] = {round, [28] = round + 1};
        struct inner whole = {.values = {round, 7}, .tag = 'w'};
        struct outer local = {.parts = {whole, 1, 2}, &tentative};
        show(fresh[1] + fresh[28] + fresh[29] + describe(&local));
        fresh[1] = fresh[29] = local.first = 99;
    }
    int scalar = {tentative}, self[2] = {sizeof self / sizeof(int)};
    return scalar + self[0];
}
