// Finds words in a text, naively and by Knuth, Morris and Pratt.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

void fill(char *text, int length) {
    while (length > 0) {
        *text = 'a' + random_below(3);
        text = text + 1;
        length = length - 1;
    }
    *text = 0;
}

int starts_with(char *text, char *word) {
    while (*word && *word == *text) {
        word = word + 1;
        text = text + 1;
    }
    return *word == 0;
}

int count_naively(char *text, char *word) {
    int count = 0;
    while (*text) {
        if (starts_with(text, word)) count = count + 1;
        text = text + 1;
    }
    return count;
}

void find_borders(char *word, int *border) {
    int i = 1;
    int k = 0;
    *border = 0;
    while (*(word + i)) {
        while (k > 0 && *(word + i) != *(word + k)) k = *(border + k - 1);
        if (*(word + i) == *(word + k)) k = k + 1;
        *(border + i) = k;
        i = i + 1;
    }
}

int count_with_borders(char *text, char *word, int *border) {
    int count = 0;
    int k = 0;
    char c;
    while ((c = *text) != 0) {
        while (k > 0 && c != *(word + k)) k = *(border + k - 1);
        if (c == *(word + k)) k = k + 1;
        if (*(word + k) == 0) {
            count = count + 1;
            k = *(border + k - 1);
        }
        text = text + 1;
    }
    return count;
}

int main() {
    int length = 3500;
    char *text = malloc(length + 1);
    char *word = malloc(16);
    int *border = malloc(16 * sizeof length);
    fill(text, length);
    int naive = 0;
    int clever = 0;
    int size = 2;
    while (size < 10) {
        fill(word, size);
        find_borders(word, border);
        naive = naive + count_naively(text, word);
        clever = clever + count_with_borders(text, word, border);
        size = size + 1;
    }
    print_integer(naive);
    print_char('\n');
    return clever;
}
