int twice(int n) { return n + n; }
int f(int x) { return twice(x) + 1; }
