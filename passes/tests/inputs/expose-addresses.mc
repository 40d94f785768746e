// target: cma
struct point { int x; unsigned char y; } g;
int f(struct point p, int *a) { a[1] = p.y; return f(g, &p.x); }
