int g;
int f(int a) {
    int *p = &a;
    return a + g + *p;
}
