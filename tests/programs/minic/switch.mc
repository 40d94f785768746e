// Dense, sparse and nested switches, with fall-through and cases inside loops.
void print_integer(int n);
void print_char(char c);
void show(int n) { print_integer(n); print_char(10); }

int dense(int n) {
    int result = 0;
    switch (n) {
    case -2: result += 1;
    case -1: result += 2; break;
    default: result += 4;
    case 1: case 2: result += 8; break;
    case 2 + 2: return 16;
    case 'b' - 'a' + 4: result = 32;
    }
    return result;
}

int sparse(int n) {
    switch (n) {
    case -2147483647 - 1: return 1;
    case -1000: return 2;
    case 0: return 3;
    case 10: case 11: case 12: case 14: return n;
    case 99999: return 5;
    case 2147483644: case 2147483645: case 2147483646: case 2147483647: return 6;
    }
    return 0;
}

int unrolled(int count) {
    int done = 0, rounds = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { done++;
    case 3: done++;
    case 2: done++;
    case 1: done++;
            } while (--rounds > 0);
    }
    return done;
}

int main(void) {
    int total = 0, probes[] = {-2147483647 - 1, -1001, -1000, 0, 9, 10, 13, 14, 15, 99999, 2147483643, 2147483647};
    for (int n = -4; n < 8; n++) total = total * 3 + dense(n);
    show(total);
    for (int i = 0; i < sizeof probes / sizeof *probes; i++) show(sparse(probes[i]) + dense(probes[i]) * 100);
    show(unrolled(7) * 100 + unrolled(8));
    total = 0;
    for (int i = 0; i < 6; i++) {
        switch (i % 3) {
            int hidden;
        case 0: continue;
        case 1:
            switch (i) { case 4: total += 100; break; default: total += 10; }
            hidden = 1000;
            total += hidden;
            break;
        }
        total++;
    }
    switch (total++) { total = 0; }
    switch (total) default: total++;
    show(total);
    return 0;
}
