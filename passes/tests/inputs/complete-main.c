void main(int x) { if (x) return; }
