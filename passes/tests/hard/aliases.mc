// Accesses that look apart and are not, and the other way round.
void print_integer(int n);
void *malloc(int size);
struct pair { int first; char tag; int second; };
int total, hidden, table[8], *escaped;
char one[8], other[8];

void bump(void) { hidden++; }
int peek(void) { return hidden; }
void poke(int value) { *escaped = value; }
int sum_into(int *into, int *from, int n) { for (int i = 0; i < n; i++) *into += from[i]; return *into; }
int same_offset(char *start, char *to, int i) { to[one + i - start] = 9; return other[i]; }
int guarded(int *p, int divisor, int n) {
    int s = 0;
    for (int i = 0; i < n; i++) { if (p) s += *p; if (divisor) s += 100 / divisor; }
    return s;
}

int main(void) {
    struct pair pair;
    int local = 1, word = 0, *previous = 0;
    char *bytes = (char *)&word;
    for (int i = 0; i < 8; i++) table[i] = i + 1;
    print_integer(sum_into(&table[3], table, 8) + sum_into(&total, table, 5));
    for (int i = 0; i < 5; i++) { hidden += i; if (i & 1) bump(); else total += peek(); }
    escaped = &local;
    for (int i = 0; i < 5; i++) { local += i; poke(local * 2); }
    for (int i = 0; i < 4; i++) { word += 1; bytes[i] = 200; total += bytes[i] + (bytes[i] & 255); }
    for (int i = 0; i < 4; i++) {
        int *fresh = malloc(8);
        fresh[0] = i;
        fresh[1] = 7;
        if (previous) { previous[1] += fresh[0]; total += previous[0] * previous[1] + fresh[1]; }
        previous = fresh;
    }
    pair.first = 3; pair.tag = 300; pair.second = 4;
    for (int i = 0; i < 6; i++) { int *either = i & 2 ? &pair.first : &pair.second; *either += pair.first + pair.tag; }
    for (int i = 0; i < 3; i++) { other[i] = 1; total += same_offset(one, other, i) + guarded(0, 0, i) + guarded(table, i, 3); }
    print_integer(hidden); print_integer(local); print_integer(word); print_integer(pair.first * pair.second);
    return total;
}
