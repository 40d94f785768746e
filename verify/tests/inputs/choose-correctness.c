void all(int n) { while (n > 0) _Invariant(1) _Term(n) n = n - 1; }
void some(int n) { while (n > 0) _Invariant(1) _Term(n) while (n) _Invariant(1) n = 0; }
