void f(int n) { while (n) n = n - 1; }
