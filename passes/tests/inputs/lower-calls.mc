// target: mips
int g(int, int, int, int, int);
int f(int a, int b, int c, int d, int e) { return g(e, a, 0, 0, b); }
