// target: cma
int x;
int f(int n) { x = n; n = x; }
