void f(int n) { do n--; while (n); }
