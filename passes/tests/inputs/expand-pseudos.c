// target: mips-linux
int g(int x);
int f() { return g(1); }
