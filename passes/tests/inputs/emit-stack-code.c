// target: cma
int x;
int main() { while (x < 3) x = x + 1; return x; }
