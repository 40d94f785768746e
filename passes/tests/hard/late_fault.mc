// What is printed before a fault is still printed.
void print_integer(int n);
int zero[2];

int main(void) {
    int s = 0;
    zero[zero[1]] = 0;
    for (int i = 0; i < 100 + zero[0]; i++) {
        print_integer(i);
        s += 7 / zero[0];
    }
    return s;
}
