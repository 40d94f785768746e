char f(char **words, int i) { return words[i][2]; }
