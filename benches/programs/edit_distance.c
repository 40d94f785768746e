// Levenshtein distances between random strings, by dynamic programming on two rows.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

char *random_string(int length) {
    char *text = malloc(length + 1);
    int i = 0;
    while (i < length) {
        *(text + i) = *("acgt" + random_below(4));
        i = i + 1;
    }
    *(text + length) = 0;
    return text;
}

int length_of(char *text) {
    char *end = text;
    while (*end) end = end + 1;
    return end - text;
}

int min(int a, int b) {
    if (a < b) return a;
    return b;
}

int edit_distance(char *a, char *b) {
    int width = length_of(b);
    int *above = malloc((width + 1) * sizeof width);
    int *row = malloc((width + 1) * sizeof width);
    int j = 0;
    while (j <= width) {
        *(above + j) = j;
        j = j + 1;
    }
    int i = 0;
    while (*(a + i)) {
        *row = i + 1;
        j = 1;
        while (j <= width) {
            int replace = *(above + j - 1) + (*(a + i) != *(b + j - 1));
            *(row + j) = min(replace, min(*(above + j), *(row + j - 1)) + 1);
            j = j + 1;
        }
        int *done = row;
        row = above;
        above = done;
        i = i + 1;
    }
    return *(above + width);
}

int main() {
    char *reference = random_string(90);
    int total = 0;
    int best = 1000;
    int round = 0;
    while (round < 7) {
        int distance = edit_distance(reference, random_string(70 + random_below(30)));
        total = total + distance;
        best = min(best, distance);
        round = round + 1;
    }
    print_integer(total);
    print_char('\n');
    return best;
}
