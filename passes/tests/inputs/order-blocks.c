// target: mips
int f(int n) { while (n < 100) n = n + n; return n; }
