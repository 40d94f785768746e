void f(int *a, int n) {
    int i = 0;
    if (i < n) do a[i] = 0; while (++i < n);
}
