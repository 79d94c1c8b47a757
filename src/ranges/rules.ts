/**
 * What each scalar operation can give for operands within bounds.
 *
 * The bounds hold for the machine's results, not for real numbers. Rounding to nearest is monotonic,
 * so rounding the ends as the machine does is exact for + − × / and √. The other functions may be
 * off by a few ulp on any back end, so their ends are moved outward.
 */
import { Op, type ScalarName, type ScalarOperation } from "../graph/operations.js";
import {
  ANY_INT,
  between,
  type Bounds,
  contains,
  covers,
  exactly,
  type Format,
  intersection,
  isSingle,
  magnitudeOf,
  negated,
  NOTHING,
  ONLY_NAN,
  type Piece,
  piecesOf,
  union,
} from "./bounds.js";

/** What a rule knows besides its operands' bounds. */
export interface Setting {
  readonly op: ScalarOperation;
  readonly operandFormat: Format;
  readonly format: Format;
  /** Whether both operands are one value, as in `x * x`. */
  readonly twice: boolean;
  /** Whether the second operand is always a whole number. */
  readonly wholeSecond: boolean;
}

/** An int result is given before it wraps, so that the caller can see it overflow. */
type Rule = (setting: Setting, a: Bounds, b: Bounds, c: Bounds) => Bounds;
type PieceRule = (setting: Setting, a: Piece, b: Piece) => Bounds;
type Fn = (a: number, b: number, c: number) => number;

const UNUSED: Piece[] = [[0, 0]];

function piecewise(rule: PieceRule): Rule {
  return (setting, a, b) => {
    const { op, operandFormat, twice } = setting;
    const seconds = op.arity === 1 ? UNUSED : piecesOf(b, operandFormat);
    let result = NOTHING;
    for (const first of piecesOf(a, operandFormat)) {
      for (const second of twice ? [first] : seconds) {
        result = union(result, rule(setting, first, second));
      }
    }
    return result;
  };
}

/** A function that is monotonic in each operand has its extremes at the corners. */
function corners({ op, format, twice }: Setting, a: Piece, b: Piece, fn: Fn = op.evaluate): Bounds {
  const [p, q] = [fn(a[0], b[0], 0), fn(a[1], b[1], 0)];
  const [r, s] = twice || op.arity === 1 ? [p, q] : [fn(a[0], b[1], 0), fn(a[1], b[0], 0)];
  const [low, high] = [Math.min(p, q, r, s), Math.max(p, q, r, s)];
  return Number.isNaN(low) ? ONLY_NAN : between(format.round(low), format.round(high));
}

const monotonic = piecewise(corners);
const unwrapped = (fn: Fn): Rule => piecewise((setting, a, b) => corners(setting, a, b, fn));

/** In ulp. The ends come from `Math`, the results from any back end, and each may be off by 2 or 3. */
const SLACK = 8;
/** The interpreter's `Math.pow` can be off by hundreds of ulp once the exponent passes 2³¹. */
const HUGE_POWER_SLACK = 4000;
const isSpecial = (x: number): boolean => x === 0 || Math.abs(x) === 1 || Math.abs(x) === Infinity;

/** What any back end may give at one point. It keeps the sign, and special cases are exact. */
function loosely({ op, format }: Setting, a: number, b: number, underflows: boolean): Bounds {
  const y = op.evaluate(a, b, 0);
  const isExact = isSpecial(y) && (isSpecial(a) || (op.arity > 1 && isSpecial(b)));
  if (isExact || Number.isNaN(y)) return exactly(y);
  const slack = op === Op.pow && Math.abs(b) > 2 ** 30 ? HUGE_POWER_SLACK : SLACK;
  const [size, relative] = [Math.abs(y), slack * format.epsilon];
  const absolute = underflows ? SLACK * format.tiny : 0;
  const low = Math.max(0, Math.min(size, format.huge) * (1 - relative) - absolute);
  const sizes = between(format.round(low), format.round(size * (1 + relative) + absolute));
  return y < 0 || Object.is(y, -0) ? negated(sizes) : sizes;
}

function looseCorners(setting: Setting, a: Piece, b: Piece, underflows = false): Bounds {
  let ends = NOTHING;
  for (const x of a) {
    for (const y of setting.op.arity === 1 ? [0] : b) {
      ends = union(ends, loosely(setting, x, y, underflows));
    }
  }
  return between(ends.low, ends.high, ends.nan);
}

const within = (bounds: Bounds, low: number, high: number): Bounds =>
  intersection(bounds, between(low, high, true));

function library(low = -Infinity, high = Infinity, underflows = false): Rule {
  return piecewise((setting, a, b) => within(looseCorners(setting, a, b, underflows), low, high));
}

/** A function that is NaN outside an interval. */
function definedOn(low: number, high: number): Rule {
  return (setting, a, b, c) =>
    union(
      library()(setting, within(a, low, high), b, c),
      a.low < low || a.high > high ? ONLY_NAN : NOTHING,
    );
}

/** The zeros of sine and cosine are π apart, so a narrower piece holds at most one. */
const UNDER_PI = 3.14159;

function wave(slope: (x: number) => number): Rule {
  const rule: PieceRule = (setting, [low, high], b) => {
    if (!Number.isFinite(low)) return ONLY_NAN;
    if (high - low > UNDER_PI) {
      if (high - low > 2 * UNDER_PI || Math.abs(low) > 1e6) return between(-1, 1);
      const middle = (low + high) / 2;
      return union(rule(setting, [low, middle], b), rule(setting, [middle, high], b));
    }
    const ends = within(looseCorners(setting, [low, high], b), -1, 1);
    const [first, last] = [slope(low), slope(high)];
    return between(first < 0 && last > 0 ? -1 : ends.low, first > 0 && last < 0 ? 1 : ends.high);
  };
  return piecewise(rule);
}

const tangent: PieceRule = (setting, a, b) => {
  const hasPole = a[1] - a[0] > UNDER_PI || Math.cos(a[0]) * Math.cos(a[1]) < 0;
  return hasPole ? between(-setting.format.huge, setting.format.huge) : looseCorners(setting, a, b);
};

const power: PieceRule = (setting, a, b) => {
  // JavaScript and C disagree on 1 to a power that is not finite.
  const disputed = !Number.isFinite(b[0]) && [-1, 1].some((one) => a[0] <= one && one <= a[1]);
  if (disputed) return between(0, Infinity, true);
  if (b[0] === b[1] || !(a[0] <= 0)) return looseCorners(setting, a, b, true);
  // A negative base, or −0, gives either sign, by whether the exponent is odd.
  const sizes = looseCorners(setting, [Math.abs(a[1]), Math.abs(a[0])], b, true);
  const hasNoRoot = a[0] < 0 && a[0] > -Infinity && !setting.wholeSecond;
  return union(union(sizes, negated(sizes)), hasNoRoot ? ONLY_NAN : NOTHING);
};

/** A remainder has the dividend's sign, and is smaller than the divisor. */
const remainder: PieceRule = (setting, a, b) => {
  const isOrdinary = Number.isFinite(a[0]) && !Number.isNaN(b[0]) && b[0] !== 0;
  if (!isOrdinary || (a[0] === a[1] && b[0] === b[1])) return corners(setting, a, b);
  const [dividend, divisor] = [between(...a), between(...b)];
  if (magnitudeOf(dividend) < divisor.gap) return dividend;
  const size = Math.min(magnitudeOf(dividend), -setting.format.above(-magnitudeOf(divisor)));
  return a[0] < 0 ? between(-size, 0) : between(0, size);
};

const equal: PieceRule = (setting, a, b) => {
  const overlap = a[0] <= b[1] && b[0] <= a[1];
  const isSettled = setting.twice || !overlap || (a[0] === a[1] && b[0] === b[1]);
  return isSettled ? corners(setting, a, b) : between(0, 1);
};

function shift(fn: Fn): Rule {
  const counts = between(0, 31);
  return (setting, a, b, c) => {
    const count = isSingle(b) ? exactly(b.low & 31) : covers(counts, b) ? b : counts;
    return unwrapped(fn)({ ...setting, twice: false }, a, count, c);
  };
}

/** All the ints that need no more bits than these do. */
function asWideAs(a: Bounds, b: Bounds): Bounds {
  const top = 2 ** (32 - Math.clz32(Math.max(a.high, b.high, ~a.low, ~b.low, 0)));
  return between(Math.min(a.low, b.low) < 0 ? -top : 0, top - 1);
}

function bitwise(tighter: (a: Bounds, b: Bounds) => Bounds): Rule {
  return ({ op }, a, b) => {
    if (isSingle(a) && isSingle(b)) return exactly(op.evaluate(a.low, b.low, 0));
    return intersection(intersection(asWideAs(a, b), tighter(a, b)), tighter(b, a));
  };
}

/** A zero may be an absent term, which gives zero, or a number, which is multiplied. */
const gated: Rule = (setting, a, b, c) => {
  const canBeAbsent = contains(a, 0) || (setting.op === Op.meet && contains(b, 0));
  return union(monotonic({ ...setting, op: Op.mul }, a, b, c), canBeAbsent ? exactly(0) : NOTHING);
};

const independently =
  (rule: Rule): Rule =>
  (setting, a, b, c) =>
    rule({ ...setting, twice: false }, a, b, c);

export const RANGE_RULES: Record<ScalarName, Rule> = {
  add: monotonic,
  sub: monotonic,
  mul: monotonic,
  div: monotonic,
  rem: independently(piecewise(remainder)),
  gate: gated,
  meet: gated,
  unmark: (_, a) => a,
  copy: (_, a) => a,
  hold: (_, a) => a,
  cone: (_, a) => a,
  min: monotonic,
  max: monotonic,
  neg: monotonic,
  abs: monotonic,
  sign: monotonic,
  sqrt: monotonic,
  floor: monotonic,
  ceil: monotonic,

  sin: wave(Math.cos),
  cos: wave((x) => -Math.sin(x)),
  tan: piecewise(tangent),
  asin: definedOn(-1, 1),
  acos: definedOn(-1, 1),
  atan: library(),
  atan2: library(-Infinity, Infinity, true),
  sinh: library(),
  cosh: library(1),
  tanh: library(-1, 1),
  exp: piecewise((setting, a, b) =>
    within(looseCorners(setting, a, b, true), a[0] < 0 ? 0 : 1, a[0] < 0 ? 1 : Infinity),
  ),
  log: library(),
  log10: library(),
  pow: piecewise(power),
  sigmoid: library(0, 1, true),
  asinh: library(),
  acosh: definedOn(1, Infinity),
  atanh: definedOn(-1, 1),
  expm1: library(-1),
  log1p: definedOn(-1, Infinity),
  log2: library(),
  hypot: library(0, Infinity, true),
  erf: library(-1, 1, true),
  random: () => between(0, 1 - 2 ** -23),

  lt: monotonic,
  le: monotonic,
  eq: piecewise(equal),
  ne: piecewise(equal),

  iadd: unwrapped(Op.add.evaluate),
  isub: unwrapped(Op.sub.evaluate),
  imul: unwrapped(Op.mul.evaluate),
  idiv: unwrapped((a, b) => (b === 0 ? 0 : Math.trunc(a / b))),
  irem: independently(piecewise(remainder)),
  shl: shift((a, count) => a * 2 ** count),
  shr: shift(Op.shr.evaluate),
  ilt: monotonic,
  ieq: piecewise(equal),

  and: bitwise((a) => (a.low >= 0 ? between(0, a.high) : ANY_INT)),
  or: bitwise((a, b) => (a.low >= 0 && b.low >= 0 ? between(a.low, Infinity) : ANY_INT)),
  xor: bitwise((a, b) => (isSingle(b) && b.low === -1 ? between(~a.high, ~a.low) : ANY_INT)),

  tofloat: monotonic,
  toint: monotonic,
  select: (_, condition, a, b) =>
    union(contains(condition, 1) ? a : NOTHING, contains(condition, 0) ? b : NOTHING),
};
