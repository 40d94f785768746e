void say(char *a, char *b);
void f() { say("hi", "hi"); }
