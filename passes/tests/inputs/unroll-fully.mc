int f(int s) {
    int i = 0;
    do s = s * s; while (++i != 3);
    return s;
}
