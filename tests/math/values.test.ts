import { beforeAll, describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";
import { measureAccuracy } from "./accuracy.js";
import {
  named,
  nativeFunction,
  PRECISIONS,
  roundTo,
  RUNNERS,
  TRANSCENDENTAL,
} from "./operations.js";
import { ask } from "./oracle.js";
import { everyCombination, FORMATS, isOrdinary, specialValues } from "./samples.js";

/** A constant exponent may turn into products. */
const CONSTANT_POWERS = Object.fromEntries(
  [-4, -3, -2, -1, 2, 3, 4, 5, 8].map((n) => [`pow ${n}`, (x) => p.pow(x, n)]),
);

/** [the largest error allowed in ulp, the number of points, the operations] */
const GROUPS = [
  [0, 200, named("neg abs sign floor ceil round relu minimum maximum lt le gt ge eq ne")],
  [0, 20, named("clamp")],
  [0, 2000, named("rem")],
  [0.5, 400, named("add sub mul div sqrt mod")],
  [2, 400, { ...CONSTANT_POWERS, ...named("floorDiv") }],
  [2, 2000, TRANSCENDENTAL],
];

/** The interpreter calls V8's Math functions, and in f64 these few are not held to 2 ulp. */
function interpreterBound(name, point) {
  if (name === "pow" && Math.abs(point[1]) > 2 ** 31) return 1000;
  return ["sinh", "cosh", "tanh", "sigmoid"].includes(name) ? 3 : undefined;
}

describeWith([pythonModule("mpmath")], "against mpmath", () => {
  describe.each(PRECISIONS)("in %s", (precision) => {
    for (const [bound, count, operations] of GROUPS) {
      describe(`within ${bound} ulp`, () => {
        let errors;
        beforeAll(() => {
          errors = measureAccuracy(operations, precision, count);
        });

        it.each(Object.keys(operations))("%s", (name) => {
          const [native, interpreted] = errors[name];
          const looser =
            precision === "f64" ? interpreterBound(name, interpreted.point) : undefined;
          expect(native.ulp, `native code at ${native.point}`).toBeLessThanOrEqual(bound);
          expect(interpreted.ulp, `the interpreter at ${interpreted.point}`).toBeLessThanOrEqual(
            looser ?? bound,
          );
        });
      });
    }
  });

  it("ints wrap like Python's integers modulo 2³², and nothing traps", () => {
    const random = seededRandom(1);
    const drawn = Array.from({ length: 8 }, () => random.below(2 ** 32) >> random.below(24));
    const values = [0, 1, -1, 2, -7, 31, 32, 33, 2 ** 31 - 1, -(2 ** 31), ...drawn];
    const operations = Object.entries(
      named(
        "add sub mul neg abs sign rem floorDiv mod minimum maximum relu and or xor not shl shr lt le gt ge eq ne",
      ),
    ).map(([name, operation]) => ({
      name,
      operation,
      points: everyCombination(values, operation.length),
    }));
    const expected = ask(operations.map(({ name, points }) => ["integers", name, points]));

    for (const precision of PRECISIONS) {
      for (const [backend, ready] of RUNNERS) {
        operations.forEach(({ name, operation, points }, i) => {
          const run = ready(operation, { precision }, p.variable.int);
          const results = points.map((point) => run(...point));
          expect(results, `${name} on ${backend} in ${precision}`).toEqual(expected[i]);
        });
      }
    }
  });
});

/** What JavaScript gives, without going through the operation table. */
const PLAIN = {
  ...Object.fromEntries(Object.keys(TRANSCENDENTAL).map((name) => [name, Math[name]])),
  ...Object.fromEntries(
    "sqrt abs sign floor ceil round".split(" ").map((name) => [name, Math[name]]),
  ),
  sigmoid: (x) => 1 / (1 + Math.exp(-x)),
  // Only its zeros, infinities and NaN are asked for.
  erf: Math.sign,
  rem: (a, b) => a % b,
  minimum: Math.min,
  maximum: Math.max,
};

describe.each(PRECISIONS)("special values in %s", (precision) => {
  const round = roundTo(precision);

  it.each(Object.keys(PLAIN))("%s treats zeros, infinities and NaN as JavaScript does", (name) => {
    const points = everyCombination(specialValues(precision), p[name].length).filter(
      (point) => !point.every(isOrdinary) || !isOrdinary(PLAIN[name](...point)),
    );
    const expected = points.map((point) => [...point, round(PLAIN[name](...point))]);
    for (const [backend, ready] of RUNNERS) {
      const run = ready(p[name], { precision });
      expect(
        points.map((point) => [...point, run(...point)]),
        backend,
      ).toEqual(expected);
    }
  });

  it("gives powers exactly when they are floats", () => {
    const { bits, smallest, overflow } = FORMATS[precision];
    const pow = nativeFunction(p.pow, { precision });
    for (let base = 2n; base < 200n; base++) {
      for (let n = 1n; base ** n < 2 ** bits; n++) {
        expect(pow(-Number(base), Number(n))).toBe(Number((-base) ** n));
      }
      expect(pow(Number(base * base), 0.5)).toBe(Number(base));
    }
    for (let n = smallest, power = 2 ** n; n < overflow; n++, power *= 2)
      expect(pow(2, n)).toBe(power);
  });

  it("gives the round numbers that one expects", () => {
    const run = (name, ...point) => nativeFunction(p[name], { precision })(...point.map(round));
    const log10 = nativeFunction(p.log10, { precision });
    const most = precision === "f64" ? 307 : 37;
    for (let n = -most; n <= most; n++) expect(log10(round(Number(`1e${n}`)))).toBe(n);
    const log2 = nativeFunction(p.log2, { precision });
    for (let n = FORMATS[precision].smallest; n < FORMATS[precision].overflow; n++)
      expect(log2(2 ** n)).toBe(n);
    expect([run("hypot", 3, -4), run("erf", 6), run("expm1", -50)]).toEqual([5, 1, -1]);
    expect([run("sin", Math.PI / 2), run("cos", Math.PI), run("tanh", 30)]).toEqual([1, -1, 1]);
    expect([
      run("atan", 1) * 4,
      run("asin", 1) * 2,
      run("acos", -1),
      run("atan2", 1, 1) * 4,
    ]).toEqual(Array(4).fill(round(Math.PI)));
  });
});
