int f(int a) {
    int found = 0;
    if (a > 9) found = 1;
    if (found) return a;
    return 0;
}
