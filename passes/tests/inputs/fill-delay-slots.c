// target: mips-linux
int f(int x) { if (x) return 1; return x + 2; }
