// target: cma
void *malloc(int n); int putchar(int c); int twice(int x);
int (*put)(int) = putchar;
int main(void) { malloc(twice(2)); return 0; }
