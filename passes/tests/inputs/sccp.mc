int f(int n) {
    int x = 0;
    while (n--) if (x) x = 1;
    return x;
}
