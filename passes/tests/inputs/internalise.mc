int counter;
int next(void) { return ++counter; }
int main(void) { return next(); }
