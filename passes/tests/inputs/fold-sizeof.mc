struct entry { char key; int value; };
int f() { return sizeof(struct entry[3]); }
