int total;
void f(int n) {
    do total = total + n; while (--n);
}
