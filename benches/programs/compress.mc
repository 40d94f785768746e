// Sliding-window compression of a text, and the way back.
void print_integer(int n);
void print_char(char c);

unsigned seed = 2463;

unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

struct token {
    int offset, length;
    char literal;
};

char *words[] = {"the ", "small ", "pass ", "lowers ", "a ", "tree ", "into ", "blocks, ", "and ", "stops. "};
char text[1700], restored[1700];
struct token tokens[1700];

int write_text(int at_least) {
    int length = 0;
    do {
        for (char *c = words[next_random() % 10]; *c; c++) text[length++] = *c;
    } while (length < at_least);
    return length;
}

struct token longest_match(int at, int size) {
    struct token best = {0};
    for (int from = at > 255 ? at - 255 : 0; from < at; from++) {
        int length = 0;
        while (at + length < size - 1 && length < 15 && text[from + length] == text[at + length]) length++;
        if (length > best.length) {
            best.offset = at - from;
            best.length = length;
        }
    }
    best.literal = text[at + best.length];
    return best;
}

int compress(int size) {
    int count = 0;
    for (int at = 0; at < size; at += tokens[count++].length + 1) tokens[count] = longest_match(at, size);
    return count;
}

void expand(int count, char *out) {
    for (struct token *t = tokens; t != tokens + count; t++) {
        for (int left = t->length; left--; out++) *out = out[-t->offset];
        *out++ = t->literal;
    }
}

int main(void) {
    int total = 0, intact = 0;
    for (int round = 0; round < 2; round++) {
        int size = write_text(1600), count = compress(size);
        expand(count, restored);
        for (int i = 0; i < size; i++) intact += text[i] == restored[i];
        total += count;
    }
    print_integer(total);
    print_char('\n');
    return intact;
}
