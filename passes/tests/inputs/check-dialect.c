int f(int x) {
    for (;;) return -x % 2;
}
