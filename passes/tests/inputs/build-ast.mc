int *table[2], (*pick)(int, char);
int f(void) { return 1 + 2 * (3 - sizeof 4); }
