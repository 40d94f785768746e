// target: cma
char *text = "hi"; int a[3] = {0, 7}; int *p = &a[1];
int main(int count) { return count; }
