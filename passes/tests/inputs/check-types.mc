typedef unsigned size;
char f(int *p, size n) { return *(p + 1) / n; }
