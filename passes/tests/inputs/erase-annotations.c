void f(int n) {
    _Assume(n >= 0);
    while (n > 0) _Invariant(n >= 0) _Term(n; k) n = n - 1;
    _Assert(n == 0);
}
