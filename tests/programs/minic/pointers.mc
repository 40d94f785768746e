// Pointer arithmetic, comparisons, conversions and pointers to arrays.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

void *malloc(int size);

void swap(int **a, int **b) { int *kept = *a; *a = *b; *b = kept; }

int row_sum(int (*row)[3]) { return (*row)[0] + row[0][1] + 2[*row]; }

int main(void) {
    int grid[4][3] = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}};
    int *low = &grid[0][1], *high = grid[2] + 2;
    show(high - low);
    show(low - high);
    swap(&low, &high);
    show(*low * 10 + *high);
    show((low > high) + (low <= high) * 2 + (low != 0) * 4 + !high * 8);

    int (*row)[3] = grid;
    row += 2;
    show(row_sum(row--));
    show(row_sum(row));
    show(&grid[3] - row);
    show((int *)(&grid + 1) - grid[0]);

    int *cells = malloc(5 * sizeof(int)), *end = cells + 5;
    for (int *p = cells; p < end;) { int index = p - cells; *p++ = index * index; }
    void *untyped = end;
    show(((int *)untyped)[-1] + *--end + *(cells + 3));
    show(untyped == cells + 5);
    int *maybe = cells[0] ? cells : 0;
    show(maybe ? 1 : (1 ? cells : (void *)0)[2]);
    maybe = 3 - 3;
    show(maybe || &*cells == cells && cells);
    show(*(int *)(unsigned)&cells[2]);
    return (char *)&grid[1] - (char *)grid == sizeof grid[0];
}
