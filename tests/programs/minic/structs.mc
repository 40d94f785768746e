// Structs as values: nested, assigned, passed, returned and chosen between.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

void *malloc(int size);

struct point { int x, y; };
struct shape { char name[3]; struct point corners[2]; char closed; };
struct node { struct node *next; int value; };
struct tiny { char a, b, c; };
struct large { int cells[40]; char tail; };
struct text { char letters[23]; };

struct point point(int x, int y) { struct point made = {x, y}; return made; }
struct point add(struct point a, struct point b) { a.x += b.x; a.y += b.y; return a; }
struct point flipped(struct point p) { struct point q; q.x = p.y; q.y = p.x; return q; }
struct tiny rotate(struct tiny t) { struct tiny r = {t.b, t.c, t.a}; return r; }

struct large count(struct large l, int rounds) {
    if (!rounds) return l;
    l.cells[rounds] = rounds;
    l.tail++;
    return count(l, rounds - 1);
}

int mixed(int a, struct tiny t, char c, struct point p, int b, struct point q) {
    return a + t.c * 2 + c * 3 + p.y * 4 + b * 5 + q.x * 6;
}

int main(void) {
    struct point a = point(1, 2), b = a, c;
    b.x = 10;
    c = a = add(a, b);
    a = flipped(a);
    show(a.x * 100 + a.y + c.x * 10000 + b.x);
    show(add(point(1, 2), add(b, b)).y);
    show((a.x > 5 ? a : b).x + (c = b).y + (a, b).x);

    struct shape s = {"ab", {{1, 2}, {3, 4}}, 1}, t = s, *p = &t;
    p->corners[0] = p->corners[1];
    (*p).corners[1].y++;
    show(t.corners[0].x + t.corners[1].y * 10 + s.corners[0].x * 100 + t.name[1] + (&t)->closed);

    struct tiny row[3] = {{1, 2, 3}};
    row[1] = rotate(rotate(row[0]));
    show(row[1].a * 100 + row[1].b * 10 + row[1].c + row[2].a);
    show(mixed(1, row[0], -2, a, 5, b));

    struct large zero = {{0}}, filled = count(zero, 39);
    show(filled.cells[39] + filled.tail + zero.tail + count(filled, 2).cells[17]);
    struct text first = {"twenty-two letters long"}, second;
    second = first;
    show(second.letters[0] + second.letters[22]);

    struct node *list = 0;
    for (int i = 1; i <= 4; i++) {
        struct node *fresh = malloc(sizeof *fresh);
        fresh->value = i;
        fresh->next = list;
        list = fresh;
    }
    return list->next->next->value;
}
