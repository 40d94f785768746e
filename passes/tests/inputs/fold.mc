int f(void) {
    int six = 6;
    int zero = 0;
    return six * 7 + six / zero;
}
