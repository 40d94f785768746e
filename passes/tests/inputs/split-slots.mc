struct point { int x; int y; };
int f(int a) {
    struct point p;
    p.x = a;
    p.y = 1;
    if (a) p.y = 2;
    return p.x + p.y;
}
