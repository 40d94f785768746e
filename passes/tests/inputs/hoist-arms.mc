int f(int n, int k) {
    if (n & 1) return (n >> 1) ^ k;
    return n >> 1;
}
