// A bytecode interpreter that adds up the lengths of Collatz sequences.
void print_integer(int n);
void print_char(char c);

struct instruction {
    char opcode;
    int operand;
};

// Opcodes: 0 halt, 1 push, 2 load, 3 store, 4 add, 5 subtract, 6 multiply, 7 shift right, 8 and,
// 9 jump, 10 jump if zero. Variables: 0 the start value, 1 the current value, 2 the steps so far.
struct instruction collatz[] = {
    {2, 0}, {10, 34}, {2, 0}, {3, 1},
    {2, 1}, {1, 1}, {5}, {10, 29},
    {2, 2}, {1, 1}, {4}, {3, 2},
    {2, 1}, {1, 1}, {8}, {10, 24},
    {2, 1}, {1, 3}, {6}, {1, 1}, {4}, {3, 1}, {9, 4}, {0},
    {2, 1}, {1, 1}, {7}, {3, 1}, {9, 4},
    {2, 0}, {1, 1}, {5}, {3, 0}, {9, 0},
    {0},
};

int run(struct instruction *code, int *variables) {
    int stack[16];
    int top = 0, pc = 0, executed = 0;
    for (;;) {
        struct instruction *now = &code[pc++];
        executed++;
        switch (now->opcode) {
        case 1: stack[top++] = now->operand; break;
        case 2: stack[top++] = variables[now->operand]; break;
        case 3: variables[now->operand] = stack[--top]; break;
        case 4: top--; stack[top - 1] += stack[top]; break;
        case 5: top--; stack[top - 1] -= stack[top]; break;
        case 6: top--; stack[top - 1] *= stack[top]; break;
        case 7: top--; stack[top - 1] >>= stack[top]; break;
        case 8: top--; stack[top - 1] &= stack[top]; break;
        case 10:
            if (stack[--top] != 0) break;
            // falls through
        case 9: pc = now->operand; break;
        default: return executed;
        }
    }
}

int main(void) {
    int variables[3] = {85};
    print_integer(run(collatz, variables));
    print_char('\n');
    return variables[2];
}
