void f(int *p, int n) {
    int i = 0;
    do *p++ = 0; while (++i != n);
}
