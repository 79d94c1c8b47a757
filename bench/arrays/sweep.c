/* The five-point sweep of a SIDE × SIDE grid, with a border of zeros. */
void program(const double *restrict input, double *restrict output) {
  const double(*a)[SIDE] = (const double(*)[SIDE])input;
  double(*b)[SIDE] = (double(*)[SIDE])output;
  for (int j = 0; j < SIDE; j++) b[0][j] = b[SIDE - 1][j] = 0;
  for (int i = 1; i < SIDE - 1; i++) {
    b[i][0] = b[i][SIDE - 1] = 0;
    for (int j = 1; j < SIDE - 1; j++)
      b[i][j] = 0.25 * (a[i][j + 1] + a[i + 1][j] + a[i][j - 1] + a[i - 1][j]);
  }
}
