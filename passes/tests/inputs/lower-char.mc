char next(char c);
unsigned char f(char c) { return next(c + 1); }
