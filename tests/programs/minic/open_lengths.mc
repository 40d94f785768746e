// Types that get their size later: arrays without a length, and a struct without its fields.
void print_integer(int value);
void print_char(char c);

void show(int value) {
    print_integer(value);
    print_char('\n');
}

int late[];
int given[];
struct pair both;
int *second = &late[1];
int (*whole)[] = &late;

int last(int (*row)[], int length) { return (*row)[length - 1]; }
int first(int (*row)[]);

struct pair { int left, right; };
int late[3];
int given[] = {4, 5, 6, 7};
int given[];
int after = 9;

int first(int (*row)[4]) { return **row; }

int main() {
    int local[2] = {10, 20};
    int (*open)[] = &local;
    int (*closed)[2] = open;
    int (*pick)(int (*)[]) = first;
    late[2] = 3;
    *second = 2;
    both.right = 8;
    show(sizeof late / sizeof(int) * 10 + sizeof given / sizeof(int));
    show(last(whole, 2) * 100 + last(&late, 3) * 10 + last(&given, 4));
    show((*closed)[1] + pick(&given));
    show((open == closed) + (open <= closed) + sizeof *(after ? open : closed) / sizeof(int));
    return both.left + both.right + after;
}
