int sum(int n) {
    int total = 0;
    while (n > 0) { int square = n * n; total = total + square; n = n - 1; }
    return total;
}
