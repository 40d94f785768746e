// target: mips
int g;
char* f(int x) { if (x) return "yes"; g = x; return 0; }
