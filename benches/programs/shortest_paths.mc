// Dijkstra's algorithm with a binary heap on a random graph.
void print_integer(int n);
void print_char(char c);

unsigned seed = 2463;

unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

struct edge { int to, weight; };
struct item { int vertex, distance; };

struct edge edges[400][5];
int distance[400];
struct item heap[2048];
int heap_size;

void push(struct item item) {
    int i = heap_size++;
    while (i > 0 && heap[(i - 1) / 2].distance > item.distance) {
        heap[i] = heap[(i - 1) / 2];
        i = (i - 1) / 2;
    }
    heap[i] = item;
}

struct item pop(void) {
    struct item first = heap[0], last = heap[--heap_size];
    int i = 0, child;
    while ((child = 2 * i + 1) < heap_size) {
        if (child + 1 < heap_size && heap[child + 1].distance < heap[child].distance) child++;
        if (last.distance <= heap[child].distance) break;
        heap[i] = heap[child];
        i = child;
    }
    heap[i] = last;
    return first;
}

int eccentricity(int source) {
    struct item start = {source, 0};
    int farthest = 0;
    for (int v = 0; v < 400; v++) distance[v] = 1 << 30;
    distance[source] = 0;
    push(start);
    while (heap_size) {
        struct item near = pop();
        if (near.distance > distance[near.vertex]) continue;
        farthest = near.distance;
        for (int k = 0; k < 5; k++) {
            struct edge *e = &edges[near.vertex][k];
            struct item next = {e->to, near.distance + e->weight};
            if (next.distance < distance[e->to]) {
                distance[e->to] = next.distance;
                push(next);
            }
        }
    }
    return farthest;
}

int main(void) {
    int total = 0;
    for (int v = 0; v < 400; v++) {
        for (int k = 0; k < 5; k++) {
            edges[v][k].to = k == 0 ? (v + 1) % 400 : next_random() % 400;
            edges[v][k].weight = 1 + next_random() % 100;
        }
    }
    for (int source = 0; source < 400; source += 67) total += eccentricity(source);
    print_integer(total);
    print_char('\n');
    return distance[0];
}
