void f(int i, int n) {
  while (i < n) _Invariant(i <= n) _Term(n - i; k) { i = i + 1; if (i == 3) continue; if (i == 7) break; }
  _Assert(i <= n);
}
