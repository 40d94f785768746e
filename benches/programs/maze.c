// Breadth-first searches through a grid with random walls.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

int seed;

int random_below(int limit) {
    seed = seed * 1103 + 12345;
    seed = seed - seed / 1000003 * 1000003;
    return seed - seed / limit * limit;
}

int side;
char *wall;
int *distance;
int *queue;
int queued;

void build_maze() {
    int y = 0;
    while (y < side) {
        int x = 0;
        while (x < side) {
            int on_edge = x == 0 || y == 0 || x == side - 1 || y == side - 1;
            *(wall + y * side + x) = on_edge || random_below(100) < 25;
            x = x + 1;
        }
        y = y + 1;
    }
}

void visit(int cell, int steps) {
    if (*(wall + cell) || *(distance + cell)) return;
    *(distance + cell) = steps;
    *(queue + queued) = cell;
    queued = queued + 1;
}

int farthest_from(int start) {
    int cell = 0;
    while (cell < side * side) {
        *(distance + cell) = 0;
        cell = cell + 1;
    }
    queued = 0;
    visit(start, 1);
    int steps = 0;
    int head = 0;
    while (head < queued) {
        cell = *(queue + head);
        head = head + 1;
        steps = *(distance + cell);
        visit(cell - 1, steps + 1);
        visit(cell + 1, steps + 1);
        visit(cell - side, steps + 1);
        visit(cell + side, steps + 1);
    }
    return steps;
}

int main() {
    side = 48;
    wall = malloc(side * side);
    distance = malloc(side * side * sizeof side);
    queue = malloc(side * side * sizeof side);
    build_maze();
    int total = 0;
    int searches = 0;
    while (searches < 8) {
        int start = random_below(side * side);
        if (*(wall + start)) continue;
        total = total + farthest_from(start);
        searches = searches + 1;
    }
    print_integer(total);
    print_char('\n');
    return queued;
}
