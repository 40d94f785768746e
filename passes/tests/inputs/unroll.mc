void f(char *p, char *end) {
    do *p = 0; while (++p != end);
}
