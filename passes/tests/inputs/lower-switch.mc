int f(int x) {
    switch (x) {
    case 1: case 2: case 3: case 5: return 1;
    case 100: case 200: case 300: case 400: return 2;
    }
    return 0;
}
