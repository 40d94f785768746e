typedef struct pair { char tag; unsigned parts[2]; struct pair *next; } pair;
pair first = {'a', {1, 0x2u}, &first};
char *names[] = {"x\n", 0};
int putchar(int);
pair flip(pair p) { p.parts[0] ^= ~p.tag; return p; }
int main(void) {
  int (*put)(int) = putchar, grid[2][3] = {{1}, {2, 3}};
  pair p = flip(first);
again:
  do { p.next->tag++; if (!grid[1][0]--) break; } while (sizeof p > sizeof(int) && p.tag || 0);
  for (unsigned char c = 250; c > 3; c += 2) switch (c >> 1) { case 5: continue; default: put((int)c); }
  if (&grid[1][2] - grid[1] != 2) goto again;
  return names[1] ? -1 : (p.parts[1] % 3, **names);
}
