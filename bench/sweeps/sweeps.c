/* The sweeps of main.ts, as one would write them in C: a loop along each row's interior, which gcc
 * turns into vector code, and the two ends apart. POINTS, MODE and the extents are constants. */
enum { CONSTANT, WRAP, NEAREST, REFLECT };

#define INLINE static inline __attribute__((always_inline))

/* The position that stands for `i`, which is at most one step outside its axis. That near, a
 * reflection is the nearest cell. */
INLINE long inside(long i, long extent) {
  if (MODE == CONSTANT) return i;
  if (i < 0) return MODE == WRAP ? extent - 1 : 0;
  if (i >= extent) return MODE == WRAP ? 0 : extent - 1;
  return i;
}

#define THREE(row) (row)[left] + (row)[j] + (row)[right]

INLINE double cell(const double *const *rows, long left, long j, long right) {
#if POINTS == 5
  return (rows[0][j] + THREE(rows[1]) + rows[2][j]) * (1.0 / POINTS);
#elif POINTS == 9
  return (THREE(rows[0]) + THREE(rows[1]) + THREE(rows[2])) * (1.0 / POINTS);
#else
  return (THREE(rows[0]) + THREE(rows[1]) + THREE(rows[2]) + THREE(rows[3]) + THREE(rows[4]) +
          THREE(rows[5]) + THREE(rows[6]) + THREE(rows[7]) + THREE(rows[8])) *
         (1.0 / POINTS);
#endif
}

INLINE void sweep_row(const double *const *rows, double *restrict out) {
  out[0] = MODE == CONSTANT ? 0 : cell(rows, inside(-1, WIDTH), 0, 1);
#pragma GCC ivdep
  for (long j = 1; j < WIDTH - 1; j++) out[j] = cell(rows, j - 1, j, j + 1);
  out[WIDTH - 1] = MODE == CONSTANT ? 0 : cell(rows, WIDTH - 2, WIDTH - 1, inside(WIDTH, WIDTH));
}

/* How far the neighbourhood reaches across planes. */
#define DEPTH (POINTS == 27)

void program(const double *restrict input, double *restrict output) {
  for (long k = 0; k < PLANES; k++) {
    for (long i = 0; i < HEIGHT; i++) {
      double *out = output + (k * HEIGHT + i) * WIDTH;
      if (MODE == CONSTANT && (i == 0 || i == HEIGHT - 1 || k < DEPTH || k >= PLANES - DEPTH)) {
        for (long j = 0; j < WIDTH; j++) out[j] = 0;
        continue;
      }
      const double *rows[9], **next = rows;
      for (long dk = -DEPTH; dk <= DEPTH; dk++)
        for (long di = -1; di <= 1; di++)
          *next++ = input + (inside(k + dk, PLANES) * HEIGHT + inside(i + di, HEIGHT)) * WIDTH;
      sweep_row(rows, out);
    }
  }
}
