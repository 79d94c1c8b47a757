/** Where the functions are tried: over the whole range, and where their methods are weakest. */
import { seededRandom } from "../support/random.js";
import { roundTo } from "./operations.js";

export const FORMATS = {
  f64: { bits: 53, smallest: -1074, overflow: 1024, largeAngle: 2 ** 22 },
  f32: { bits: 24, smallest: -149, overflow: 128, largeAngle: 2 ** 12 },
};

/** Zeros, infinities, NaN, the ends of the range, and the numbers that `pow` tells apart. */
export function specialValues(precision) {
  const { bits, smallest, overflow } = FORMATS[precision];
  const largest = 2 ** (overflow - 1) * (2 - 2 ** (1 - bits));
  const ends = [2 ** smallest, 2 ** (smallest + bits - 1), largest, Infinity];
  const whole = [1, 2, 3, 2 ** bits - 1, 2 ** bits, 2 ** (bits - 1) - 0.5];
  return [NaN, ...[0, 0.5, 1.5, ...whole, ...ends].flatMap((x) => [x, -x])];
}

export function everyCombination(values, count) {
  if (count === 0) return [[]];
  return everyCombination(values, count - 1).flatMap((rest) => values.map((x) => [...rest, x]));
}

/** Functions that each draw a point, by the name of the function that they are hard for. */
function sources(random, precision) {
  const { bits, smallest, overflow, largeAngle } = FORMATS[precision];
  // One draw has only 32 bits.
  const between = (low, high) => low + (high - low) * (random.next() + random.next() / 2 ** 32);
  const signed = (x) => (random.below(2) ? x : -x);
  const binades = (low, high) => signed(between(1, 2) * 2 ** (low + random.below(high - low)));
  const any = () => binades(smallest, overflow);
  const near = (x) => x * (1 + binades(-bits, -1));
  const exponents = () => between(smallest - 2, overflow + 2);

  const general = [any, () => between(-1, 1), () => between(-8, 8), () => binades(-30, 30)];
  const angles = [
    () => near(largeAngle),
    () => signed(random.below(2 ** random.below(24)) * (Math.PI / 2)),
    () => near((random.below(64) * Math.PI) / 4),
  ];
  const arcs = [() => signed(near(1)), () => signed(near(0.5)), () => signed(near(2))];
  const growth = [
    () => exponents() * Math.LN2,
    () => signed(near((random.below(8) + 0.5) * Math.LN2)),
    () => signed(near((random.below(8) + 0.5) * Math.LN2) / 2),
    () => between(-40, 40),
    () => signed(near(random.pick([smallest, overflow, overflow + 1]) * Math.LN2)),
  ];
  const logarithms = [
    () => near(1),
    () => near(Math.SQRT2),
    () => near(Math.SQRT1_2),
    () => Math.abs(any()),
  ];
  const halves = [() => signed(random.below(2 ** random.below(bits)) / 2), () => signed(near(0.5))];
  const inRange = (base) => [base, exponents() / Math.log2(Math.abs(base))];
  const scaled = (x, factor) => [x * factor, x];
  const quotients = [
    () => scaled(any(), binades(-2, 30)),
    () => scaled(between(-9, 9), random.below(2 ** random.below(28))),
    () => [binades(overflow - 2, overflow), binades(overflow - 30, overflow)],
  ];
  const areas = [
    () => signed(near(1)),
    () => 1 + Math.abs(binades(-bits, 0)),
    () => signed(near(2 ** Math.floor(bits / 2 + 1.5))),
    () => signed(near(Math.sinh(Math.LN2 / 2))),
    () => binades(-bits - 2, 1),
  ];
  const hard = {
    ...{ asinh: areas, acosh: areas, atanh: areas, expm1: growth, log2: logarithms },
    log1p: [...areas, ...logarithms.map((x) => () => x() - 1)],
    erf: [() => signed(near(1)), () => between(-6.5, 6.5), () => between(0.5, 1.5)],
    hypot: [() => scaled(any(), binades(-bits, 2)), () => scaled(any(), near(1))],
    ...{ sin: angles, cos: angles, tan: angles, asin: arcs, acos: arcs, atan: arcs },
    ...{ exp: growth, sinh: growth, cosh: growth, tanh: growth, sigmoid: growth },
    ...{ log: logarithms, log10: logarithms, floor: halves, ceil: halves, round: halves },
    ...{ rem: quotients, mod: quotients, floorDiv: quotients },
    atan2: arcs.map((ratio) => () => scaled(any(), ratio())),
    pow: [
      ...logarithms.map((base) => () => inRange(roundTo(precision)(base()))),
      () => inRange(between(0.5, 2)),
      () => [between(-9, 9), Math.round(between(-40, 40))],
    ],
  };
  return { general, hard };
}

/** Points with finite operands that are not zero. Up to half of them are hard cases. */
export function samplePoints(name, arity, precision, count) {
  const random = seededRandom(count + arity);
  const { general, hard } = sources(random, precision);
  const ordinary = () => Array.from({ length: arity }, () => random.pick(general)());
  const points = [];
  while (points.length < count) {
    const draw = hard[name] && random.below(2) ? random.pick(hard[name]) : ordinary;
    const point = [draw()].flat().map(roundTo(precision));
    if (point.every(isOrdinary)) points.push(point);
  }
  return points;
}

export const isOrdinary = (x) => Number.isFinite(x) && x !== 0;

/** Sampled points and every combination of the special values. */
export function allKindsOfPoints(name, arity, precision, count) {
  const special = everyCombination(specialValues(precision), arity);
  return [...samplePoints(name, arity, precision, count), ...special];
}
