// target: cma
int a[10]; int g;
int f(int n, int m) { int b[2]; int c; c = g + m; return b[c++]; }
