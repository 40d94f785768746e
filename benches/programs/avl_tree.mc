// A balanced search tree, walked with callbacks.
void print_integer(int n);
void print_char(char c);
void *malloc(int size);

unsigned seed = 2463;

unsigned next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

typedef struct node {
    int key, height;
    struct node *child[2];
} node;

int height(node *tree) {
    return tree ? tree->height : 0;
}

void update(node *tree) {
    int left = height(tree->child[0]), right = height(tree->child[1]);
    tree->height = 1 + (left > right ? left : right);
}

node *lift(node *tree, int side) {
    node *top = tree->child[side];
    tree->child[side] = top->child[!side];
    top->child[!side] = tree;
    update(tree);
    update(top);
    return top;
}

node *insert(node *tree, int key) {
    if (!tree) {
        tree = malloc(sizeof *tree);
        tree->key = key;
        tree->height = 1;
        tree->child[0] = tree->child[1] = 0;
        return tree;
    }
    if (key == tree->key) return tree;
    int side = key > tree->key;
    node *grown = tree->child[side] = insert(tree->child[side], key);
    if (height(grown) - height(tree->child[!side]) < 2) {
        update(tree);
        return tree;
    }
    if (height(grown->child[!side]) > height(grown->child[side])) tree->child[side] = lift(grown, !side);
    return lift(tree, side);
}

int fold(node *tree, int (*combine)(int, int), int value) {
    if (!tree) return value;
    value = fold(tree->child[0], combine, value);
    return fold(tree->child[1], combine, combine(value, tree->key));
}

int mix(int checksum, int key) {
    return (checksum * 33 + key) % 65521;
}

int count_odd(int count, int key) {
    return count + (key & 1);
}

int main(void) {
    node *root = 0;
    for (int i = 0; i < 1800; i++) root = insert(root, next_random() % 5000);
    print_integer(fold(root, mix, 0));
    print_char(' ');
    print_integer(fold(root, count_odd, 0));
    print_char('\n');
    return height(root);
}
