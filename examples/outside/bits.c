int bit(int value, int position);
void print_integer(int value);

void print_binary(int value) {
    int position = 7;
    while (position >= 0) {
        print_integer(bit(value, position));
        position = position - 1;
    }
}

int main() {
    print_binary(37);
    return 0;
}
