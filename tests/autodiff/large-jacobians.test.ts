/** Large Jacobians are built by colours, by layers or in a loop. One forward sweep a column judges them all. */
import { describe, expect, it } from "vitest";
import { sparsityOf } from "../../src/autodiff/jacobians/sparsity.js";
import { upcomingId } from "../../src/graph/node.js";
import * as p from "../../src/index.js";
import { nodesOf } from "../../src/lang/tree.js";
import { expectClose, listOf } from "../support/numbers.js";
import { python } from "../support/python.js";
import { randomArrayProgram } from "../support/random-arrays.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const SEEDS = listOf(Number(process.env.PATCHLAB_SEEDS ?? 40), (seed) => seed);

const wave = (length, phase = 0) => new Float64Array(length).map((_, i) => Math.sin(i + phase));
const matrixOf = (rows, columns, phase = 0) =>
  p.tensor(
    wave(rows * columns, phase).map((x) => x / 4),
    [rows, columns],
  );

/** The Jacobian of two flat tensors, from the slope of `y` in each unit direction. */
function byColumns(y, x) {
  const direction = p.variable(new Float64Array(x.size));
  const slope = p.jvp(y, x, direction);
  const target = new p.Target();
  target.compile(slope);
  const columns = listOf(x.size, (j) => {
    target.writeValue(direction, new Float64Array(x.size).with(j, 1));
    target.run();
    return target.readValue(slope);
  });
  return listOf(y.size, (i) => columns.map((column) => column[i]));
}

function expectRight(y, x, where) {
  const [actual, expected] = [p.evaluate(p.jacobian(y, x)).flat(), byColumns(y, x).flat()];
  expect(actual.length, where).toBe(expected.length);
  const wrong = expected.findIndex(
    (entry, k) => !(Math.abs(actual[k] - entry) <= 1e-11 * Math.max(1, Math.abs(entry))),
  );
  expect(wrong, `${where}: ${actual[wrong]} for ${expected[wrong]}`).toBe(-1);
}

/** Some steps that each mix a few neighbours, or go through a fixed matrix. */
function randomChain(seed, x, hasLayers) {
  const random = seededRandom(seed);
  const gain = p.variable(0.75);
  const position = p.variable.int(random.below(x.size));
  const rolled = (t, by) => p.concat([t.slice([by]), t.slice([0, by])]);
  const local = [
    (t) => p.sin(t).mul(gain),
    (t) => (t.size === x.size ? t.mul(x) : t.mul(t)),
    (t) => p.iif(t.gt(0.01), p.sqrt(t), t.mul(t)),
    (t) => p.vmap((y) => p.loop(2, y, (z) => p.cos(z).mul(y)))(t),
    (t) => t.mul(p.stopGradient(t)),
    (t) => p.customDerivative(p.tanh, (y, dy) => dy.mul(y))(t),
  ];
  const neighborly = [
    (t) => t.mul(rolled(t, 1 + random.below(3))),
    (t) => t.slice([null, null, -1]).add(t),
    (t) => t.slice([1]).sub(t.slice([0, -1])),
    (t) => p.concat([t, t.sum(0, { keepDims: true })]),
    (t) => t.mul(t.at(3)),
    (t) => t.with(position, t.at(0)),
    (t) => p.loop(2, t, (u) => p.tanh(u.add(rolled(u, 1)))),
    (t) => p.stencil((a) => a.at(-1).mul(a.at(1)), { mode: "wrap" })(t),
    (t) =>
      p.cond(
        gain.gt(random.next()),
        () => rolled(t, 2),
        () => t.mul(t),
      ),
  ];
  const layers = [
    (t) => matrixOf(random.pick([x.size, 20, 45]), t.size, seed).matmul(t),
    (t) => t.matmul(matrixOf(t.size, x.size, seed)),
    (t) => p.tanh(matrixOf(t.size, t.size, seed).mul(gain).matmul(t)).add(t),
  ];
  const kinds = hasLayers
    ? [local, local, layers, layers, layers, neighborly]
    : [local, neighborly];
  return listOf(4, () => random.pick(random.pick(kinds))).reduce((t, step) => step(t), x);
}

describe("a large Jacobian equals its columns, taken one by one", () => {
  it.each([
    ["between neighbours", false],
    ["through fixed matrices", true],
  ])("in random programs %s", (_, hasLayers) => {
    for (const seed of SEEDS) {
      const x = p.variable(wave(40 + (seed % 7), seed));
      expectRight(randomChain(seed, x, hasLayers), x, `seed ${seed}`);
    }
  });

  it("for the gradient of such a program", () => {
    for (const seed of SEEDS.slice(0, SEEDS.length / 2)) {
      const x = p.variable(wave(40, seed));
      const y = randomChain(seed, x, seed % 2 === 1);
      expectRight(p.grad(y.mul(y).sum(), x), x, `seed ${seed}`);
    }
  });

  it("in a computed value, and in a part of an array", () => {
    const whole = p.variable(wave(100));
    for (const x of [p.exp(whole), whole.slice([10, 90, 2])])
      for (const hasLayers of [false, true])
        for (const seed of SEEDS.slice(0, 5))
          expectRight(randomChain(seed, x, hasLayers), x, `seed ${seed}`);
  });
});

it("no entry that the analysis calls zero is anything else, in random programs on arrays", () => {
  let zeros = 0;
  for (const seed of SEEDS) {
    const { inputs, last } = randomArrayProgram(seed, { steps: 4 });
    const [x, y] = [inputs[0], last.flatten()];
    if (x.size * y.size > 20_000) continue;
    const sparsity = sparsityOf(nodesOf(y), nodesOf(x));
    const missed = byColumns(y, x).flatMap((row, i) => {
      const claimed = row.filter((_, j) => sparsity[i] && !sparsity[i].includes(j));
      zeros += claimed.length;
      return claimed.filter((entry) => entry !== 0);
    });
    expect(missed, `seed ${seed}`).toEqual([]);
  }
  expect(zeros).toBeGreaterThan(1000);
});

const valley = (a, b) => b.sub(a.mul(a)).pow(2).mul(100).add(p.sub(1, a).pow(2));
const ROSENBROCK = {
  "a vector": (numbers) => {
    const x = p.variable([...numbers]);
    return [p.vector(listOf(x.length - 1, (i) => valley(x[i], x[i + 1]))).sum(), x];
  },
  "a tensor": (numbers) => {
    const x = p.variable(numbers);
    return [valley(x.slice([0, -1]), x.slice([1])).sum(), x];
  },
};

describe.each(Object.entries(ROSENBROCK))("a tridiagonal Hessian in %s", (_, rosenbrock) => {
  describeWith([pythonModule("scipy")], "of 2,000", () => {
    it("is SciPy's", () => {
      const numbers = wave(2000);
      const rows = p.evaluate(p.hessian(...rosenbrock(numbers)));
      const script = `
import numpy, scipy.optimize
matrix = scipy.optimize.rosen_hess(numpy.array(data))
result = [numpy.diagonal(matrix, k) for k in (-1, 0, 1)]`;
      const diagonals = [-1, 0, 1].map((k) => rows.flatMap((row, i) => row[i + k] ?? []));
      expectClose(diagonals, python(script, [...numbers]));
      expect(rows.every((row, i) => row.every((x, j) => x === 0 || Math.abs(i - j) < 2))).toBe(
        true,
      );
    });
  });

  it("has a graph that grows no faster than the function", () => {
    const nodesFor = (size) => {
      const problem = rosenbrock(wave(size));
      const before = upcomingId();
      p.hessian(...problem);
      return upcomingId() - before;
    };
    expect(nodesFor(2000) / nodesFor(500)).toBeLessThan(4.1);
  });
});

describe("an infinite slope stays in its own entries", () => {
  const x = p.variable(new Float64Array(40).fill(4).with(0, 0));
  const corner = (y) => p.evaluate(p.jacobian(y, x).slice([0, 2], [0, 4]));

  it("among columns of one colour", () => {
    expect(corner(p.sqrt(x.slice([0, -1])).add(x.slice([1])))).toEqual([
      [Infinity, 1, 0, 0],
      [0, 0.25, 1, 0],
    ]);
  });

  it("after a custom derivative, and within one", () => {
    const same = p.customDerivative(p.abs, (_, dy) => dy.mul(1));
    const root = p.customDerivative(p.sqrt, (y, dy) => dy.div(p.sqrt(y).mul(2)));
    const [left, right] = [x.slice([0, -1]), x.slice([1])];
    for (const roots of [p.sqrt(same(left)), root(left), p.vmap(root)(left)])
      expect(corner(roots.add(right))).toEqual([
        [Infinity, 1, 0, 0],
        [0, 0.25, 1, 0],
      ]);
  });

  it("through a layer", () => {
    const ones = p.tensor(new Float64Array(1600).fill(1), [40, 40]);
    expect(corner(ones.matmul(p.sqrt(x)))[1]).toEqual([Infinity, 0.25, 0.25, 0.25]);
  });
});
