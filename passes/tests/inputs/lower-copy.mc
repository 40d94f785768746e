struct pair { int a, b; };
void f(struct pair *p, struct pair *q) {
    int many[100] = {1};
    *p = *q;
}
