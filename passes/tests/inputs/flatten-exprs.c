int f(int x, int *p) {
    *p = (x + 1) * *p;
    return x + (x = x && *p);
}
