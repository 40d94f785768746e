// Dynamic programming over tables: the 0/1 knapsack and making change.
void print_integer(int n);
void print_char(char c);

unsigned seed = 2463;

unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

struct goods { int weight, value; };

struct goods items[60];
int best[61][601];
int coins[] = {1, 2, 5, 10, 20, 50, 100, 200};

int pack(int count, int capacity) {
    for (int i = 1; i <= count; i++) {
        struct goods item = items[i - 1];
        for (int room = 0; room <= capacity; room++) {
            best[i][room] = best[i - 1][room];
            if (item.weight <= room && best[i - 1][room - item.weight] + item.value > best[i][room])
                best[i][room] = best[i - 1][room - item.weight] + item.value;
        }
    }
    return best[count][capacity];
}

int count_chosen(int count, int room) {
    int chosen = 0;
    for (int i = count; i > 0; i--) {
        if (best[i][room] == best[i - 1][room]) continue;
        room -= items[i - 1].weight;
        chosen++;
    }
    return chosen;
}

int ways_to_pay(int amount) {
    int ways[3001] = {1};
    for (int c = 0; c < sizeof coins / sizeof coins[0]; c++)
        for (int sum = coins[c]; sum <= amount; sum++)
            ways[sum] = (ways[sum] + ways[sum - coins[c]]) % 1000007;
    return ways[amount];
}

int main(void) {
    for (int i = 0; i < 60; i++) {
        items[i].weight = 5 + next_random() % 40;
        items[i].value = 10 + next_random() % 90;
    }
    int value = pack(60, 600);
    print_integer(value);
    print_char(' ');
    print_integer(ways_to_pay(2900 + value % 100));
    print_char('\n');
    return count_chosen(60, 600);
}
