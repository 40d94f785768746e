int f(int x, int n) { return (5 + (x - 3)) * 4 + (x - x / n * n); }
