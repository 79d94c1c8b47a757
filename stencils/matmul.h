/* The matrix product. Every element adds its terms from first to last, with no fused multiply-add,
 * so the result is the same for every vector width and thread count. */
#pragma once
#include "frame.h"
#include "operations.h"
#include "stencil.h"

/* C = A·B, with C dense. Strides count elements. `src/compiler/arrays/matmul.ts` fills this in. */
typedef struct {
  patchlab_frame header;
  _Alignas(8) const element *a;
  _Alignas(8) const element *b;
  _Alignas(8) element *c;
  _Alignas(8) intptr_t rows;
  _Alignas(8) intptr_t depth;
  _Alignas(8) intptr_t columns;
  _Alignas(8) intptr_t a_row_stride;
  _Alignas(8) intptr_t a_column_stride;
  _Alignas(8) intptr_t b_row_stride;
  _Alignas(8) intptr_t b_column_stride;
  /* For a marked product: whether -0 stands for an absent term in A, and in B. */
  _Alignas(8) intptr_t a_is_marked;
  _Alignas(8) intptr_t b_is_marked;
} matmul_frame;

/* A tile of C stays in registers while a panel of B, which fits the first-level cache, goes by. */
enum {
  TILE_ROWS = LANES > 1 ? 6 : 3,
  TILE_VECTORS = sizeof(real) == 64 ? 4 : 2,
  TILE_COLUMNS = TILE_VECTORS * LANES,
  PANEL_DEPTH = LANES > 1 ? 128 : 32,
  /* The unit of work that threads share is this many columns of this many rows. */
  UNIT_COLUMNS = 64,
  UNIT_ROWS = 384,
};

typedef union {
  real vectors[TILE_VECTORS];
  element elements[TILE_COLUMNS];
} tile_row;

#define UNROLLED(i, count) _Pragma("unroll") for (int i = 0; i < (count); i++)
#define ROLLED(i, count)                                                                           \
  _Pragma("clang loop unroll(disable) vectorize(disable)") for (intptr_t i = 0; i < (count); i++)

INLINE intptr_t smaller(intptr_t a, intptr_t b) { return a < b ? a : b; }

/* Reads `width` elements and pads them with zeros, touching nothing beyond them. */
INLINE void read_row(tile_row *row, const element *source, intptr_t stride, intptr_t width) {
  if (width == TILE_COLUMNS && stride == 1) {
    UNROLLED(v, TILE_VECTORS) row->vectors[v] = ((const unaligned_real *)source)[v];
    return;
  }
  ROLLED(j, TILE_COLUMNS) row->elements[j] = j < width ? source[j * stride] : 0;
}

INLINE void write_row(element *target, const tile_row *row, intptr_t width) {
  if (width == TILE_COLUMNS) {
    UNROLLED(v, TILE_VECTORS)((unaligned_real *)target)[v] = row->vectors[v];
    return;
  }
  ROLLED(j, width) target[j] = row->elements[j];
}

/* tile += A's rows · panel. Rows past `height` repeat the last one, and are not written back. */
INLINE void multiply_tile(tile_row *tile, const matmul_frame *m, const element *a, intptr_t height,
                          const tile_row *panel, intptr_t depth) {
  const element *rows[TILE_ROWS];
  real sums[TILE_ROWS][TILE_VECTORS];
  UNROLLED(i, TILE_ROWS) {
    rows[i] = a + smaller(i, height - 1) * m->a_row_stride;
    UNROLLED(v, TILE_VECTORS) sums[i][v] = tile[i].vectors[v];
  }
  ROLLED(k, depth) UNROLLED(i, TILE_ROWS) {
    real factor = rows[i][k * m->a_column_stride];
    UNROLLED(v, TILE_VECTORS) sums[i][v] += factor * panel[k].vectors[v];
  }
  UNROLLED(i, TILE_ROWS) UNROLLED(v, TILE_VECTORS) tile[i].vectors[v] = sums[i][v];
}

/* As `multiply_tile`, with `op_meet` for a product. Absent terms change only sums that are 0 or
 * NaN, so the plain product goes first, and only the rows that hold one of those are done again. */
INLINE void meet_tile(tile_row *tile, const matmul_frame *m, const element *a, intptr_t height,
                      intptr_t width, const tile_row *panel, intptr_t depth) {
  tile_row before[TILE_ROWS];
  UNROLLED(i, TILE_ROWS) UNROLLED(v, TILE_VECTORS) before[i].vectors[v] = tile[i].vectors[v];
  multiply_tile(tile, m, a, height, panel, depth);
  /* Adding 0 takes a mark off, and adding -0 leaves it. */
  real a_zero = SPLAT(m->a_is_marked ? -0.0 : 0.0), b_zero = SPLAT(m->b_is_marked ? -0.0 : 0.0);
  ROLLED(i, height) {
    int is_settled = 1;
    ROLLED(j, width) is_settled &= (tile[i].elements[j] < 0) | (tile[i].elements[j] > 0);
    if (is_settled) continue;
    real sums[TILE_VECTORS];
    UNROLLED(v, TILE_VECTORS) sums[v] = before[i].vectors[v];
    ROLLED(k, depth) {
      real factor = a[i * m->a_row_stride + k * m->a_column_stride] + a_zero;
      UNROLLED(v, TILE_VECTORS) sums[v] += op_meet(factor, panel[k].vectors[v] + b_zero);
    }
    UNROLLED(v, TILE_VECTORS) tile[i].vectors[v] = sums[v];
  }
}

/* Computes the columns of C from `left` that one tile spans, in the rows from `top` to `bottom`. */
INLINE void multiply_strip(const matmul_frame *m, intptr_t top, intptr_t bottom, intptr_t left,
                           int is_marked) {
  tile_row panel[PANEL_DEPTH], tile[TILE_ROWS];
  intptr_t width = smaller(TILE_COLUMNS, m->columns - left);
  for (intptr_t start = 0; start < m->depth; start += PANEL_DEPTH) {
    intptr_t depth = smaller(PANEL_DEPTH, m->depth - start);
    const element *b = m->b + start * m->b_row_stride + left * m->b_column_stride;
    ROLLED(k, depth) read_row(&panel[k], b + k * m->b_row_stride, m->b_column_stride, width);
    for (intptr_t row = top; row < bottom; row += TILE_ROWS) {
      intptr_t height = smaller(TILE_ROWS, bottom - row);
      element *c = m->c + row * m->columns + left;
      ROLLED(i, TILE_ROWS) {
        if (start > 0 && i < height)
          read_row(&tile[i], c + i * m->columns, 1, width);
        else
          UNROLLED(v, TILE_VECTORS) tile[i].vectors[v] = SPLAT(is_marked ? -0.0 : 0.0);
      }
      const element *a = m->a + row * m->a_row_stride + start * m->a_column_stride;
      if (is_marked)
        meet_tile(tile, m, a, height, width, panel, depth);
      else
        multiply_tile(tile, m, a, height, panel, depth);
      ROLLED(i, height) write_row(c + i * m->columns, &tile[i], width);
    }
  }
}

/* Units are numbered in row-major order. Counting them off needs no division, which ARMv7 lacks. */
INLINE void multiply(const matmul_frame *m, int is_marked) {
  int32_t unit = 0;
  for (intptr_t top = 0; top < m->rows; top += UNIT_ROWS) {
    for (intptr_t start = 0; start < m->columns; start += UNIT_COLUMNS, unit++) {
      if (unit < m->header.first || unit >= m->header.last) continue;
      intptr_t end = smaller(start + UNIT_COLUMNS, m->columns);
      for (intptr_t left = start; left < end; left += TILE_COLUMNS)
        multiply_strip(m, top, smaller(top + UNIT_ROWS, m->rows), left, is_marked);
    }
  }
}

HELPER(helper_matmul) {
  multiply((const matmul_frame *)data, 0);
  FORGET_REGISTERS;
  RETURN;
}

HELPER(helper_marked_matmul) {
  multiply((const matmul_frame *)data, 1);
  FORGET_REGISTERS;
  RETURN;
}
