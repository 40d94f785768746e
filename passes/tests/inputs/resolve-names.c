int g;
int f(int x) {
    if (x) { int x = g; return x; }
    return x;
}
