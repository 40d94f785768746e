int f(int up, int n) {
    int s = 0;
    do if (up) s++; else s--; while (--n);
    return s;
}
