struct pair { int a, b; };
struct pair same(struct pair p) { return p; }
int f(struct pair *q) { return same(*q).b; }
