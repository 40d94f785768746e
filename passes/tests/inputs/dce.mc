int f(int a, int n) {
    int unused = a * a;
    while (n--) unused++;
    return a;
}
