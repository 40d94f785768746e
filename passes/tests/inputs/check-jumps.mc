void f(int x) {
    switch (x) { case 1: continue; }
    goto out;
}
