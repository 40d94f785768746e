// target: mips
int g;
int f(int x) { return x + g; }
