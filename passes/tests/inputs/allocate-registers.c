// target: mips
int g(int x);
int f(int a, int b) { return g(a + 1) + b; }
