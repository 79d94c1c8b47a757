/** The scalar functions that `Math` lacks, or gives less accurately than compiled code does. */

export function sigmoid(x: number): number {
  const small = Math.exp(-Math.abs(x));
  return (x < 0 ? small : 1) / (1 + small);
}

/** `Math.hypot` divides by the longer side, which rounds. A power of two does not. */
export function hypot(a: number, b: number): number {
  if (Math.abs(a) === Infinity || Math.abs(b) === Infinity) return Infinity;
  const size = Math.abs(a) + Math.abs(b);
  const scale = size > 2 ** 450 ? 2 ** -600 : size < 2 ** -450 ? 2 ** 600 : 1;
  const [x, y] = [a * scale, b * scale];
  return Math.sqrt(x * x + y * y) / scale;
}

/** `Math.acosh` passes 2 ulp just above 1. There this sums the series of 2·asinh √(d / 2). */
export function acosh(x: number): number {
  const d = x - 1;
  if (!(d > 0 && d < 1)) return Math.acosh(x);
  let rest = 0;
  for (let n = 50; n > 0; n--) rest = (-(1 + rest) * d * (2 * n - 1) ** 2) / (4 * n * (2 * n + 1));
  const root = Math.sqrt(2 * d);
  return root + root * rest;
}

/** 2/√π − 1, which as a difference of floats would have lost three bits. */
const ERF_SLOPE_EXCESS = 0.1283791670955126;

/** By its Taylor series up to 1, and beyond that by Laplace's continued fraction for 1 − erf. */
export function erf(x: number): number {
  const square = x * x;
  if (!(square >= 1)) {
    let rest = 0;
    for (let n = 20; n > 0; n--) rest = (-square * (rest + 1 / (2 * n + 1))) / n;
    return x + x * (ERF_SLOPE_EXCESS + rest * (1 + ERF_SLOPE_EXCESS));
  }
  let fraction = Math.abs(x);
  for (let n = 10 + Math.ceil(220 / square); n > 0; n--) fraction = Math.abs(x) + n / 2 / fraction;
  return Math.sign(x) * (1 - Math.exp(-square) / (Math.sqrt(Math.PI) * fraction));
}

const TURNS = [17, 29, 16, 24, 13, 15, 26, 6];

/** Threefry-2x32, as in stencils/math/random.h. */
export function random(seed: number, counter: number): number {
  const keys = [0, seed, seed ^ 0x1bd11bda];
  let [left, right] = [0, (counter + seed) | 0];
  for (let group = 1; group <= 5; group++) {
    for (let round = 0; round < 4; round++) {
      const turn = TURNS[4 * (group % 2) + round];
      left = (left + right) | 0;
      right = ((right << turn) | (right >>> (32 - turn))) ^ left;
    }
    left = (left + keys[group % 3]) | 0;
    right = (right + keys[(group + 1) % 3] + group) | 0;
  }
  return ((left ^ right) >>> 9) / 2 ** 23;
}
