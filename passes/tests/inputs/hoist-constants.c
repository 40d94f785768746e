// target: mips-linux
int g;
void f(int n) { while (n) { g = g * 10; n = n - 1; } }
