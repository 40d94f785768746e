// target: mips-linux
void f(void (*g)(void)) { g(); g(); }
