void f(int x, int y) {
  if (x < 0) x = 0 - x;
  if (y == 0) { y = 1; return; }
  if (y > 0) while (y) _Invariant(x >= 0) y = y - 1;
  _Assert(x >= 0);
}
