// String literals, escapes, and the arrays that strings initialise.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

void print_string(char *text);

char greeting[] = "hello";
char exact[3] = "abc", padded[6] = {"ab"};
char *names[] = {"zero", "one", "t" "wo", "skip this" + 5};
char table[][4] = {"ab", "cde", {'f', 'g'}};
unsigned char high[] = "\377\x80";

int length(char *text) { char *end = text; while (*end) end++; return end - text; }

int sum(char *bytes, int count) { int total = 0; while (count--) total = total * 3 + *bytes++; return total; }

int main(void) {
    char copy[] = "tab\t\"quote\" \\ \101\x42\n", roomy[20] = "short", tight[2] = "xy";
    char rows[2][3] = {"p", "qrs"};
    copy[0] = 'T';
    greeting[4] = '!';
    print_string(copy);
    print_string(greeting);
    for (int i = 0; i < sizeof names / sizeof *names; i++) print_string(names[i]);
    print_char('\n');
    show(sizeof greeting + sizeof "four" * 10 + sizeof "a\0b" * 100);
    show(sum(exact, 3) + sum(padded, 6) + sum(roomy, 8) + sum(tight, 2));
    show(sum(table[1], 4) + sum(table[2], 4) + sum(rows[0], 3) + sum(rows[1], 3));
    show(high[0] + high[1] + "\377"[0]);
    show('\a' + '\b' + '\f' + '\r' + '\v' + '\'' + '\?' + '\0' + '\200');
    show((*&"whole")[2]);
    return length("a\0b") + length(roomy) + length("");
}
