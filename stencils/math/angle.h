/* Range reduction: takes the nearest multiple of pi/2 out of an angle. */
#pragma once
#include "constants.h"
#include "wide.h"

/* The angle quadrant * pi/2 + rest - excess. Only the lowest two bits of `quadrant` count, `rest`
 * is within about pi/4, and `excess` is what rounding added to it. */
typedef struct {
  bits quadrant;
  real rest, excess;
} angle;

/* Beyond this the multiple is too long for HALF_PI_PARTS. */
#define IS_LARGE_ANGLE(x) (ABS(x) > BY_PRECISION(0x1p22, 0x1p12f))

/* Cody and Waite's method: subtracts the multiple in parts. The first two steps are exact. */
INLINE angle reduce_small_angle(real x) {
  real shifted = x * TWO_OVER_PI + ROUNDER;
  real multiple = shifted - ROUNDER;
  real exact = (x - multiple * HALF_PI_PARTS[0]) - multiple * HALF_PI_PARTS[1];
  real third = multiple * HALF_PI_PARTS[2];
  real rest = exact - third;
  return (angle){to_bits(shifted), rest, ((rest - exact) + third) + multiple * HALF_PI_PARTS[3]};
}

/* Covers the significand, the 61 (or 30) bits that can cancel, and the bits that must be left. */
#define WINDOW_WORDS BY_PRECISION(6, 3)

/* The 32 bits of 2/pi that start at a bit position of the table. */
INLINE uint32_t two_over_pi_at(uint32_t position) {
  const uint32_t *words = TWO_OVER_PI_WORDS + position / 32;
  return words[0] << position % 32 | words[1] >> 1 >> (31 - position % 32);
}

/* Payne and Hanek's method: |x| * 2/pi modulo 4, in fixed point with two whole bits, highest word
 * first. The bits of 2/pi before the window would only add multiples of 4. */
INLINE void count_quadrants(element x, uint32_t product[WINDOW_WORDS]) {
  element_bits pattern = ELEMENT_BITS(x) & ~SIGN_BIT;
  uint64_t significand = (pattern & FRACTION_MASK) | (FRACTION_MASK + 1);
  uint32_t start = (uint32_t)(pattern >> FRACTION_BITS) - EXPONENT_BIAS - FRACTION_BITS + 62;
  uint64_t carry = 0;
#pragma nounroll
  for (int i = WINDOW_WORDS - 1; i >= 0; i--) {
    uint64_t word = two_over_pi_at(start + 32 * i);
    uint64_t low = (uint32_t)significand * word + (uint32_t)carry;
    carry = (significand >> 32) * word + (carry >> 32) + (low >> 32);
    product[i] = (uint32_t)low;
  }
}

/* The signed distance of a count of quadrants from the nearest whole one. Sixteen bits at a time
 * convert exactly, and the sum stays exact for as long as its terms cancel. */
INLINE void quadrant_fraction(const uint32_t product[WINDOW_WORDS], element *high, element *low) {
  element unit = (element)0x1p-14, error = 0;
  element sum = (element)((int32_t)(product[0] << 2) >> 18) * unit;
#pragma nounroll
  for (int i = 1; i < 2 * WINDOW_WORDS; i++) {
    unit *= (element)0x1p-16;
    element term = (element)(int32_t)(product[i / 2] >> (i % 2 ? 0 : 16) & 0xffff) * unit;
    element next = sum + term;
    error += (sum - next) + term;
    sum = next;
  }
  *high = sum;
  *low = error;
}

/* Reduces every lane, whatever its size. An infinity gives NaN. */
INLINE angle reduce_any_angle(real x) {
  bits quadrant = 0;
  wide fraction = widen(SPLAT(0));
  EACH_LANE(lane) {
    if (!IS_LARGE_ANGLE(LANE(x, lane))) continue;
    uint32_t product[WINDOW_WORDS];
    element high, low;
    count_quadrants(LANE(x, lane), product);
    quadrant_fraction(product, &high, &low);
    LANE(quadrant, lane) = (product[0] + (1u << 29)) >> 30;
    LANE(fraction.high, lane) = high;
    LANE(fraction.low, lane) = low;
  }
  wide rest = normalize(wide_multiply(fraction, wide_constant(QUARTER_PI)));
  rest = wide_scale(rest, WITH_SIGN(SPLAT(2), x) + (x - x));
  angle result = reduce_small_angle(x);
  result.quadrant = IS_LARGE_ANGLE(x) ? (x < 0 ? -quadrant : quadrant) : result.quadrant;
  result.rest = IS_LARGE_ANGLE(x) ? rest.high : result.rest;
  result.excess = IS_LARGE_ANGLE(x) ? -rest.low : result.excess;
  return result;
}
