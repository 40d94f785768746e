int g;
void count(int i, int n) {
  _Assume(n >= 0 && !(g != 2) || g < 1);
  i = 0;
  while (i < n) _Invariant(i <= n) _Term(n - i; k) { int d = 1; i = i + d; }
  if (n > 3) g = n * 2 - i; else g = 0;
  _Assert(i == n);
}
int main() { return 0; }
