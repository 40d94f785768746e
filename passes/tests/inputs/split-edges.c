// target: mips
int f(int x) { if (x < 0) x = 0; return x; }
