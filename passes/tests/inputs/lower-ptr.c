int f(int *p, int *end, char *s, int i) {
    *(p + i) = *(s + 1);
    return end - p;
}
