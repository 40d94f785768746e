int f(int *p, char c) {
    c++;
    return *p++ += c;
}
