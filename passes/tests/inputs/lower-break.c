void f(int a, int b) {
    while (a) { if (b) continue; break; }
}
