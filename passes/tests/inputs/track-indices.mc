void f(int *a, int n) {
    int k = 0;
    do if (n & 1) a[k++] = n; while (--n);
}
