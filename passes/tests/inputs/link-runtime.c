// target: mips
int twice(int x);
void print_integer(int x);
int main() { print_integer(twice(2)); return 0; }
