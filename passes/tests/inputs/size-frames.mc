// target: cma
int f(int n) { int a; return n ? 1 + f(n - 1) : a; }
