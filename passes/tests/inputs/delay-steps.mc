void f(int *p, int *end) {
    do *p++ = 0; while (p != end);
}
