import { beforeAll, describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";
import { named, PRECISIONS, TRANSCENDENTAL } from "./operations.js";
import { runOracle } from "./oracle.js";

const OPERATIONS = {
  ...TRANSCENDENTAL,
  ...named("add sub mul div rem neg sqrt abs sign floor ceil round"),
  ...named("minimum maximum clamp floorDiv mod relu"),
  iif: (a, b, c) => p.iif(a.gt(0), b, c),
  cube: (x) => p.pow(x, 3),
  seventh: (x) => p.pow(x, 7),
  reciprocal: (x) => p.pow(x, -1),
};

/** The range of the first operand, where it is not -3 to 3. */
const DOMAINS = {
  ...{ asin: [-0.98, 0.98], acos: [-0.98, 0.98], tan: [-1.3, 1.3], seventh: [-1.3, 1.3] },
  ...{ log: [0.1, 9], log10: [0.1, 9], sqrt: [0.1, 9], pow: [0.3, 2] },
  ...{ log2: [0.1, 9], log1p: [-0.9, 9], acosh: [1.1, 9], atanh: [-0.9, 0.9] },
};

/** Points that are the same in f32, and whose operands keep clear of zero, a pole for some. */
function pointsOf(name) {
  const random = seededRandom(7);
  const operand = (k) => {
    const [low, high] = (k === 0 && DOMAINS[name]) || [-3, 3];
    const x = Math.fround(random.between(low, high));
    return Math.abs(x) > 0.2 ? x : operand(k);
  };
  return listOf(12, () => listOf(OPERATIONS[name].length, operand));
}

/** Ways to differentiate a scalar in a list of variables. */
const MODES = {
  reverse: (y, xs) => p.grad(y, xs),
  forward: (y, xs) => xs.map((x) => p.jvp(y, x, 1)),
};

describeWith([pythonModule("jax")], "first and second derivatives agree with JAX", () => {
  const names = Object.keys(OPERATIONS);
  let answers;
  beforeAll(() => {
    answers = runOracle(
      "jax_oracle.py",
      Object.fromEntries(names.map((name) => [name, pointsOf(name)])),
    );
  });

  function orders(f, points, first, second) {
    const results = points.map((point) => {
      const xs = point.map((x) => p.variable(x));
      const y = f(...xs);
      const slopes = first(y, xs);
      return [y, slopes, slopes.map((slope) => second(slope, xs))];
    });
    return [0, 1, 2].map((order) => results.map((result) => result[order]));
  }

  it.each(names)("%s", (name) => {
    const plain = OPERATIONS[name];
    const composed = (...xs) => p.sin(plain(...xs)).mul(xs[0]);
    for (const first of Object.values(MODES)) {
      for (const second of Object.values(MODES)) {
        const traced = [plain, composed].map((f) => orders(f, pointsOf(name), first, second));
        for (const [backend, run] of BACKENDS) {
          expectClose(run(traced), answers[name], 1e-12, 1, backend);
          expectClose(
            run(traced[0], { precision: "f32" }),
            answers[name][0],
            1e-5,
            1,
            `${backend} in f32`,
          );
        }
      }
    }
  });
});

describe.each(BACKENDS)("derivatives on %s", (_, run) => {
  const derivatives = (f, at, count) => {
    const x = p.variable(at);
    let y = f(x);
    return listOf(count, () => (y = p.grad(y, x)));
  };

  it.each([-300, -40, -3, 0.5, 19, 40, 300])("of tanh and sigmoid keep their digits at %d", (x) => {
    const sech2 = (z) => 1 / Math.cosh(z) ** 2;
    const expected = [
      [sech2(x), -2 * Math.tanh(x) * sech2(x)],
      [sech2(x / 2) / 4, (-Math.tanh(x / 2) * sech2(x / 2)) / 4],
    ];
    expectClose(run([p.tanh, p.sigmoid].map((f) => derivatives(f, x, 2))), expected, 1e-14, 0);
  });

  it("of tanh have no kink at 0", () => {
    expectClose(run(derivatives(p.tanh, 0, 5)), [1, 0, -2, 0, 16], 1e-15);
  });

  it.each(PRECISIONS)("of tanh and sigmoid vanish far out in %s, with no NaN", (precision) => {
    const far = [-1e30, -1e3, 1e3, 1e30].flatMap((x) =>
      [p.tanh, p.sigmoid].flatMap((f) => derivatives(f, x, 3)),
    );
    expect(run(far, { precision }).map(Math.abs)).toEqual(far.map(() => 0));
  });

  it("of asin and acos keep their digits near 1", () => {
    const slope = 1 / Math.sqrt(2 ** -39 - 2 ** -80);
    const slopes = [p.asin, p.acos].flatMap((f) => derivatives(f, 1 - 2 ** -40, 1));
    expectClose(run(slopes), [slope, -slope], 1e-15);
  });
});
