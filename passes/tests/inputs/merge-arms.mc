int f(char *out, int k) {
    if (k & 1) out[k++] = 1; else out[k++] = 2;
    return k;
}
