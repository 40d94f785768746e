// target: mips
int f(int* p, int x) { *p = x + 1; return *p * x; }
