// Strings, escapes and the narrowing of `char`.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

void print_string(char *text);

char last;

char shifted(char c, int by) { return c + by; }

int main() {
    char *text = "Tiny\tC \"says\" \\ \110i\n";
    print_string(text);
    while (*text != '\n') {
        last = *text;
        if (last >= 'a' && last <= 'z') print_char(shifted(last, 'A' - 'a'));
        text = text + 1;
    }
    print_char(*text);
    show(shifted(100, 100));
    show(last = 1000);
    show(sizeof "four" + sizeof last);
    return last;
}
