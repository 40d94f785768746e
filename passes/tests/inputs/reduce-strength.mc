void f(int *a, int n) {
    int i = 0;
    do a[i] = 0; while (++i < n);
}
