unsigned f(unsigned x) { return x / 8 + x % 8; }
