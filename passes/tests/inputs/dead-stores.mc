void f(int *p, int *q) {
    *p = 1;
    *p = 2;
    *p = *q;
}
