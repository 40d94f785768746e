int g;
int other;
int f(int x) {
    if (x) g = x; else g = 2;
    other = 1;
    return g;
}
