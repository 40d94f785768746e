/* What a .isa file gives the runtime, for programs that GCC builds. */

enum call { EXIT, READ, WRITE, BRK };

static inline int system_call(enum call call, int first, int second, int third) {
#if defined __mips__
    register int result __asm__("v0") = (int[]){4001, 4003, 4004, 4045}[call];
    register int a __asm__("a0") = first, b __asm__("a1") = second, c __asm__("a2") = third;
    __asm__ volatile("syscall" : "+r"(result) : "r"(a), "r"(b), "r"(c) : "a3", "memory");
#elif defined __m68k__
    register int result __asm__("d0") = (int[]){1, 3, 4, 45}[call];
    register int a __asm__("d1") = first, b __asm__("d2") = second, c __asm__("d3") = third;
    __asm__ volatile("trap #0" : "+r"(result) : "r"(a), "r"(b), "r"(c) : "memory");
#else
    register int number __asm__("a7") = (int[]){93, 63, 64, 214}[call];
    register int result __asm__("a0") = first, b __asm__("a1") = second, c __asm__("a2") = third;
    __asm__ volatile("ecall" : "+r"(result) : "r"(number), "r"(b), "r"(c) : "memory");
#endif
    return result;
}

void __exit(int status) { system_call(EXIT, status, 0, 0); }
int __read(int stream, char *bytes, int count) { return system_call(READ, stream, (int)bytes, count); }
int __write(int stream, char *bytes, int count) { return system_call(WRITE, stream, (int)bytes, count); }
char *__brk(char *end) { return (char *)system_call(BRK, (int)end, 0, 0); }

int main();
void start(void) { __exit(main()); }

/* GCC calls these to copy and clear structs. */
void *memcpy(void *to, const void *from, unsigned size) {
    for (unsigned at = 0; at < size; at++) ((volatile char *)to)[at] = ((const char *)from)[at];
    return to;
}

void *memset(void *to, int byte, unsigned size) {
    for (unsigned at = 0; at < size; at++) ((volatile char *)to)[at] = byte;
    return to;
}
