int f(int a, int b) {
    if (a && !b) return 1; else if (a < b) a = b;
    return a;
}
