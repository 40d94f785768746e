// The built-in example: fills an array with squares, and adds them up through a pointer.

void* malloc(int size);
void print_integer(int value);
void print_string(char* text);

int sum(int* numbers, int count) {
    int total = 0;
    int* end = numbers + count;
    while (numbers < end) {
        total = total + *numbers;
        numbers = numbers + 1;
    }
    return total;
}

int main() {
    int count = 10;
    int* squares = malloc(count * sizeof count);
    int i = 0;
    while (i < count) {
        *(squares + i) = i * i;
        i = i + 1;
    }
    print_string("The sum is ");
    print_integer(sum(squares, count));
    print_string(".\n");
    return 0;
}
