int f(int i, int n) {
    if (i < 0 || i >= n) return 0;
    if (i < n) return i / 4;
    return 1;
}
