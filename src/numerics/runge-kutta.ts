/** One step of an ordinary differential equation, on numbers or traced values. */
import { add, div, mul } from "../lang/operators.js";
import { onOwnInputs } from "../lang/own-inputs.js";
import { describe, formatShape, Traced } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import type { Lifted, Num, Operand, Value } from "../lang/value.js";
import { toVector, Vector } from "../lang/vector.js";
import { refuseExtra } from "../lang/arguments.js";

/** What can be the rate of change of `Y`: the same structure, with numbers or traced values. */
export type Slope<Y> = Y extends Num
  ? Num
  : Y extends Vector
    ? Vector | readonly Num[]
    : Y extends Traced
      ? Y
      : Y extends readonly (infer Element)[]
        ? readonly Slope<Element>[]
        : Y extends Float64Array | Float32Array
          ? ArrayLike<number>
          : { readonly [K in keyof Y]: Slope<Y[K]> };

/** `Y` after a step: a number becomes traced where the slope `S` or the step `D` is. */
export type Stepped<Y, S, D> = Y extends Value
  ? Value
  : Y extends Traced | Float64Array | Float32Array
    ? Y
    : Y extends number
      ? Lifted<S, D>
      : Y extends readonly unknown[]
        ? { -readonly [K in keyof Y]: Stepped<Y[K], S[number & keyof S], D> }
        : { -readonly [K in keyof Y]: Stepped<Y[K], S[K & keyof S], D> };

/**
 * One step of the classical fourth-order Runge–Kutta method for y′ = f(t, y): the state at `t + dt`.
 * The state is a number, an array, a traced value, or any nesting of them in arrays and objects.
 *
 * ```ts
 * rungeKutta4((t, [x, v]) => [v, -x], 0, [1, 0], 0.1); // [0.995004…, -0.099833…]
 * ```
 */
export function rungeKutta4<Y, S extends Slope<Y>, T extends Num, D extends Num>(
  f: (t: Lifted<T, D>, y: Y) => S,
  t: T,
  y: Y,
  dt: D,
): Stepped<Y, S, D> {
  refuseExtra("rungeKutta4(f, t, y, dt)", arguments, 4);
  const half = div(dt as Num, 2);
  const middle = add(t as Num, half);
  const slopeAt = (time: Num, state: unknown): unknown =>
    shapedLike(
      y,
      onOwnInputs([time, state], (own) => f(own[0] as Lifted<T, D>, own[1] as Y)),
    );
  const k1 = slopeAt(t, y);
  const k2 = slopeAt(middle, plusScaled(y, half, k1));
  const k3 = slopeAt(middle, plusScaled(y, half, k2));
  const k4 = slopeAt(add(t as Num, dt as Num), plusScaled(y, dt, k3));
  const total = plusScaled(plusScaled(k1, 1, k4), 2, plusScaled(k2, 1, k3));
  return plusScaled(y, div(dt as Num, 6), total) as Stepped<Y, S, D>;
}

type Leaf = (a: Operand, b: unknown, path: string) => unknown;

/** a + factor·b, leaf by leaf. */
function plusScaled(a: unknown, factor: Num, b: unknown): unknown {
  return zip(a, b, (x, y) =>
    typeof x === "number" && typeof y === "number" && typeof factor === "number"
      ? x + factor * y
      : add(x, mul(y as Operand, factor)),
  );
}

/** The slope with the state's structure. Broadcasting would hide a slope of the wrong shape. */
function shapedLike(state: unknown, slope: unknown): unknown {
  const shapeOf = (x: unknown): string => formatShape(x instanceof Traced ? x.shape : []);
  return zip(state, slope, (part, given, path) => {
    const rate = part instanceof Vector && Array.isArray(given) ? toVector(given) : given;
    const isOperand = typeof rate === "number" || rate instanceof Traced;
    if (isOperand && shapeOf(rate) === shapeOf(part)) return rate;
    throw mismatch(part, given, path);
  });
}

function zip(a: unknown, b: unknown, leaf: Leaf, path = "y"): unknown {
  if (typeof a === "number" || a instanceof Traced) return leaf(a as Operand, b, path);
  if (Array.isArray(a) || ArrayBuffer.isView(a)) {
    const [left, right] = [a as unknown[], b as ArrayLike<unknown> | undefined];
    if (right?.length !== left.length) throw mismatch(a, b, path);
    return left.map((item, i) => zip(item, right[i], leaf, `${path}[${i}]`));
  }
  if (!isRecord(a)) {
    throw new TypeError(`${path} must hold numbers or traced values, but it is ${describe(a)}.`);
  }
  if (!isRecord(b)) throw mismatch(a, b, path);
  return Object.fromEntries(
    Object.keys(a).map((key) => [key, zip(a[key], b[key], leaf, `${path}.${key}`)]),
  );
}

function mismatch(state: unknown, slope: unknown, path: string): TypeError {
  return new TypeError(
    `f(t, y) must return a slope shaped like y, but ${path} is ${describe(state)} ` +
      `and its slope is ${describe(slope)}.`,
  );
}
