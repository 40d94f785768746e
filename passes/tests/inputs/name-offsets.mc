// target: mips
int a[4];
int *p = a + 1;
char *rest = "abc" + 2;
