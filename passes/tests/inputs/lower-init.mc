int primes[4] = {2, 3};
int *second = &primes[1];
void f() { int x = 1; int a[3] = {[1] = x}; }
