// target: mips
void g(int* p);
int f(int a) { int x; g(&x); return x + a; }
