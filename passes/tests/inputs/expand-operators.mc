// target: cma
int f(unsigned a, int b) { return a < 7 && b >> 2 || a % b; }
