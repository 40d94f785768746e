// Builds, merge-sorts and reverses a list. A node is two pointers: its value and the next node.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

void **cons(int value, void **next) {
    void **node;
    int *box = malloc(sizeof value);
    node = malloc(2 * sizeof *node);
    *box = value;
    *node = box;
    *(node + 1) = next;
    return node;
}

int value_of(void **node) {
    int *box = *node;
    return *box;
}

void **next_of(void **node) {
    return *(node + 1);
}

void **merge(void **a, void **b) {
    void *head = 0;
    void **link = &head;
    while (a != 0 && b != 0) {
        if (value_of(a) <= value_of(b)) {
            *link = a;
            link = a + 1;
            a = next_of(a);
        } else {
            *link = b;
            link = b + 1;
            b = next_of(b);
        }
    }
    if (a) *link = a;
    else *link = b;
    return head;
}

void **sort(void **list) {
    if (list == 0 || next_of(list) == 0) return list;
    void **slow = list;
    void **fast = next_of(list);
    while (fast != 0 && next_of(fast) != 0) {
        slow = next_of(slow);
        fast = next_of(next_of(fast));
    }
    void **second = next_of(slow);
    *(slow + 1) = 0;
    return merge(sort(list), sort(second));
}

void **reverse(void **list) {
    void **reversed = 0;
    while (list) {
        void **rest = next_of(list);
        *(list + 1) = reversed;
        reversed = list;
        list = rest;
    }
    return reversed;
}

int main() {
    void **list = 0;
    int i = 0;
    while (i < 3200) {
        list = cons(random_below(10000), list);
        i = i + 1;
    }
    list = reverse(sort(list));
    int largest = value_of(list);
    int checksum = 0;
    while (list) {
        checksum = checksum * 31 + value_of(list);
        checksum = checksum - checksum / 65521 * 65521;
        list = next_of(list);
    }
    print_integer(checksum);
    print_char('\n');
    return largest;
}
