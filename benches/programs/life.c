// Conway's Game of Life on a torus.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

int width;
int height;

int wrap(int i, int size) {
    if (i < 0) return i + size;
    if (i >= size) return i - size;
    return i;
}

int neighbours(char *grid, int x, int y) {
    int count = 0;
    int dy = 0 - 1;
    while (dy <= 1) {
        int dx = 0 - 1;
        while (dx <= 1) {
            if (dx != 0 || dy != 0)
                count = count + *(grid + wrap(y + dy, height) * width + wrap(x + dx, width));
            dx = dx + 1;
        }
        dy = dy + 1;
    }
    return count;
}

int step(char *from, char *to) {
    int alive = 0;
    int y = 0;
    while (y < height) {
        int x = 0;
        while (x < width) {
            int n = neighbours(from, x, y);
            char lives = n == 3 || (n == 2 && *(from + y * width + x));
            *(to + y * width + x) = lives;
            alive = alive + lives;
            x = x + 1;
        }
        y = y + 1;
    }
    return alive;
}

int main() {
    width = 24 + random_below(4);
    height = 20 + random_below(4);
    char *grid = malloc(width * height);
    char *next = malloc(width * height);
    int i = 0;
    while (i < width * height) {
        *(grid + i) = random_below(3) == 0;
        i = i + 1;
    }
    int total = 0;
    int generation = 0;
    while (generation < 6) {
        total = total + step(grid, next);
        total = total + step(next, grid);
        generation = generation + 1;
    }
    print_integer(total);
    print_char('\n');
    return step(grid, next);
}
