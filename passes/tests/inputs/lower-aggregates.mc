// target: cma
struct point { int x; int y; };
struct point origin(void) { struct point p = {1}; return p; }
int main(void) { struct point q; q = origin(); return q.x; }
