int f(int *p, int n) {
    int s = 0;
    do s = s + *p * n; while (s < 100);
    return s;
}
