int f(int n) {
    while (1) { if (n > 9) break; n = n + 1; }
    return n;
    n = 0;
}
