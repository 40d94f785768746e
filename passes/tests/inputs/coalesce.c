// target: mips
int f(int n) { int s = 0; while (n) { s = s + n; n = n - 1; } return s; }
