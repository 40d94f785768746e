struct point { int x, y; } origin;
int f(struct point *p) { return p->y - origin.y; }
