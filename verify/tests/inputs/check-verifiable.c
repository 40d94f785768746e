int g; int f(char c) { int g2; int y = c + g; { int g = sizeof y; _Assert(y != g); } return y; }
