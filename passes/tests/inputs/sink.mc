int f(int a, int b) {
    int product = a * b;
    if (a) return product;
    return 0;
}
