// target: mips
int g;
int f(int* p, int n) { if (n < 10) g = *(p + 2); return n + 70000; }
