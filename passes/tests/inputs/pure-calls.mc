int square(int n) { return n * n; }
int f(int x, int y) {
    square(y);
    return square(x) + square(x);
}
