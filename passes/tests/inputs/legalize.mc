// target: ../tests/isa/minimal
int f(char *p, int x) { return -*p * x; }
