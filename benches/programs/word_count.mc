// Counts words in a hash table with chaining.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

unsigned seed = 2463;

unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

typedef struct entry {
    char word[8];
    int count;
    struct entry *next;
} entry;

entry *buckets[251];
int distinct;

unsigned hash(char *word) {
    unsigned h = 0x811c9dc5;
    while (*word) h = (h ^ *word++) * 16777619;
    return h;
}

int compare(char *a, char *b) {
    for (; *a && *a == *b; a++, b++) {}
    return *a - *b;
}

entry *find_or_add(char *word) {
    entry **bucket = &buckets[hash(word) % 251];
    for (entry *e = *bucket; e; e = e->next)
        if (compare(e->word, word) == 0) return e;
    entry *fresh = malloc(sizeof(entry));
    for (int i = 0; (fresh->word[i] = word[i]) != 0; i++) {}
    fresh->count = 0;
    fresh->next = *bucket;
    distinct++;
    return *bucket = fresh;
}

int main(void) {
    char word[8];
    for (int round = 0; round < 6000; round++) {
        int length = 2 + next_random() % 3;
        for (int i = 0; i < length; i++) word[i] = "etaoi"[next_random() % 5];
        word[length] = '\0';
        find_or_add(word)->count++;
    }
    int checksum = 0;
    for (int i = 0; i < 251; i++)
        for (entry *e = buckets[i]; e; e = e->next) checksum += e->count * e->count + i;
    print_integer(checksum);
    print_char('\n');
    return distinct;
}
