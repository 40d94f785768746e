// Bouncing particles in fixed-point arithmetic, with vectors passed by value.
void print_integer(int n);
void print_char(char c);

unsigned seed = 2463;

unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

typedef struct { int x, y; } vector;
typedef struct { vector position, velocity; } particle;

particle particles[32];

vector make(int x, int y) {
    vector v = {x, y};
    return v;
}

vector add(vector a, vector b) { return make(a.x + b.x, a.y + b.y); }
vector subtract(vector a, vector b) { return make(a.x - b.x, a.y - b.y); }
vector scale(vector v, int times, int over) { return make(v.x * times / over, v.y * times / over); }
int dot(vector a, vector b) { return a.x * b.x + a.y * b.y; }

int collide(particle *a, particle *b) {
    vector apart = subtract(a->position, b->position);
    int gap = dot(apart, apart);
    if (gap == 0 || gap > 300 * 300) return 0;
    int approach = dot(subtract(a->velocity, b->velocity), apart);
    if (approach >= 0) return 0;
    vector impulse = scale(apart, approach, gap);
    a->velocity = subtract(a->velocity, impulse);
    b->velocity = add(b->velocity, impulse);
    return 1;
}

void bounce(int *position, int *velocity) {
    if ((*position < 0 && *velocity < 0) || (*position > 4096 && *velocity > 0)) *velocity = -*velocity;
}

int main(void) {
    particle *end = particles + 32;
    int collisions = 0, energy = 0;
    for (particle *p = particles; p < end; p++) {
        p->position.x = next_random() % 4096;
        p->position.y = next_random() % 4096;
        p->velocity.x = (int)(next_random() % 129) - 64;
        p->velocity.y = (int)(next_random() % 129) - 64;
    }
    for (int tick = 0; tick < 120; tick++) {
        for (particle *p = particles; p < end; p++) {
            for (particle *q = p + 1; q < end; q++) collisions += collide(p, q);
            p->position = add(p->position, p->velocity);
            bounce(&p->position.x, &p->velocity.x);
            bounce(&p->position.y, &p->velocity.y);
        }
    }
    for (int i = 0; i < 32; i++) energy += dot(particles[i].velocity, particles[i].velocity);
    print_integer(energy);
    print_char('\n');
    return collisions;
}
