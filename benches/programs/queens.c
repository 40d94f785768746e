// Counts the ways to place queens on boards of growing size, by backtracking.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int size;
int *column_of;
int placements;

int distance(int a, int b) {
    if (a < b) return b - a;
    return a - b;
}

int is_safe(int row, int column) {
    int other = 0;
    while (other < row) {
        int taken = *(column_of + other);
        if (taken == column || distance(taken, column) == row - other) return 0;
        other = other + 1;
    }
    return 1;
}

int solve(int row) {
    if (row == size) return 1;
    int solutions = 0;
    int column = 0;
    while (column < size) {
        if (is_safe(row, column)) {
            *(column_of + row) = column;
            placements = placements + 1;
            solutions = solutions + solve(row + 1);
        }
        column = column + 1;
    }
    return solutions;
}

int main() {
    column_of = malloc(8 * sizeof size);
    size = 4;
    while (size <= 8) {
        print_integer(solve(0));
        print_char('\n');
        size = size + 1;
    }
    return placements;
}
