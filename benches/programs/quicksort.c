// Quicksort that leaves short runs to insertion sort, then binary searches.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

void swap(int *a, int *b) {
    int t = *a;
    *a = *b;
    *b = t;
}

void insertion_sort(int *first, int *last) {
    int *p = first + 1;
    while (p <= last) {
        int value = *p;
        int *hole = p;
        while (hole > first && *(hole - 1) > value) {
            *hole = *(hole - 1);
            hole = hole - 1;
        }
        *hole = value;
        p = p + 1;
    }
}

void quicksort(int *a, int low, int high) {
    if (high - low < 8) {
        if (low < high) insertion_sort(a + low, a + high);
        return;
    }
    int pivot = *(a + (low + high) / 2);
    int i = low;
    int j = high;
    while (i <= j) {
        while (*(a + i) < pivot) i = i + 1;
        while (*(a + j) > pivot) j = j - 1;
        if (i <= j) {
            swap(a + i, a + j);
            i = i + 1;
            j = j - 1;
        }
    }
    quicksort(a, low, j);
    quicksort(a, i, high);
}

int contains(int *a, int n, int key) {
    int low = 0;
    int high = n;
    while (low < high) {
        int middle = (low + high) / 2;
        if (*(a + middle) == key) return 1;
        if (*(a + middle) < key) low = middle + 1;
        else high = middle;
    }
    return 0;
}

int main() {
    int n = 3500;
    int *a = malloc(n * sizeof n);
    int i = 0;
    while (i < n) {
        *(a + i) = random_below(20000);
        i = i + 1;
    }
    quicksort(a, 0, n - 1);
    int found = 0;
    while (i > 0) {
        found = found + contains(a, n, random_below(20000));
        i = i - 2;
    }
    print_integer(*(a + n / 2));
    print_char('\n');
    return found;
}
