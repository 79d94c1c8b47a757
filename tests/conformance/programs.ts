/**
 * The programs that every back end must agree on. Each function gives `exact` results, which equal
 * the interpreter's, and `close` ones, which use math functions. `bitwise` ones are too sensitive
 * to compare with the interpreter. Native code gives the same bits for all three everywhere.
 */
import * as p from "../../src/index.js";
import { randomAlgebra } from "../support/random-algebra.js";
import { randomArrayProgram } from "../support/random-arrays.js";
import { randomGraph } from "../support/random-graph.js";
import { RANDOM_KERNELS } from "../support/random-kernels.js";
import { seededRandom } from "../support/random.js";
import { combinations, OPERATIONS, specialValues } from "./operations.js";

const range = (length) => Array.from({ length }, (_, i) => i);

function everyOperation(precision) {
  const values = specialValues(precision);
  const variables = {
    float: values.float.map((x) => p.variable(x)),
    int: values.int.map((x) => p.variable.int(x)),
    bool: values.bool.map((x) => p.variable.bool(x)),
  };
  const results = { exact: {}, close: {} };
  for (const { name, kinds, exact, apply } of OPERATIONS) {
    const rows = combinations(kinds.map((kind) => variables[kind]));
    results[exact ? "exact" : "close"][name] = rows.map((operands) => apply(...operands));
  }
  return results;
}

function randomGraphs(precision) {
  const extra = [
    ...["sin", "cos", "tan", "atan", "tanh", "exp", "log"].map((name) => [
      "f",
      "f",
      p[name],
      Math[name],
    ]),
    ...["atan2", "pow"].map((name) => ["ff", "f", p[name], Math[name]]),
  ];
  return {
    exact: range(20).map((seed) => randomGraph(seed, { precision }).outputs),
    bitwise: range(20).map((seed) => randomGraph(100 + seed, { precision, extra }).outputs),
  };
}

/** Its values live long, so it has more slots than the short forms of any architecture reach. */
function hundredThousandOperations() {
  const [x, y] = [p.variable(0.3), p.variable(1.1)];
  const terms = [x];
  for (let i = 1; i < 25_000; i++) terms.push(terms.at(-1).mul(y).neg().rem(7.3));
  let sum = x;
  for (const term of terms.toReversed()) sum = term.sub(sum);
  return { exact: [sum, terms[12_345]], close: p.sin(sum) };
}

function derivatives() {
  const x = p.variable([0.3, -1.2, 2]);
  const y = p.sqrt(x.dot(x)).mul(p.iif(x[0].gt(0), x[1].div(x[2]), p.sqrt(x[1])));
  return { exact: p.hessian(y, x), close: p.grad(p.sin(y).mul(p.cos(y)), x) };
}

function loops() {
  const x = p.variable(0.7);
  const outer = p.loop(7, { sum: x, odd: p.variable.bool(false) }, ({ sum, odd }, i) => ({
    sum: p.loop(5, sum, (inner, j) => inner.mul(0.9).add(i.mul(j).toFloat().rem(x))),
    odd: p.not(odd),
  }));
  const swing = p.loop(40, p.vector([x, 0]), (v) =>
    p.vector([v[0].add(v[1].mul(0.05)), v[1].sub(p.sin(v[0]).mul(0.05))]),
  );
  return { exact: outer, close: swing };
}

function states() {
  const [older, newer, ticks] = [p.state(0), p.state(1), p.state(0)];
  older.update(newer);
  newer.update(older.add(newer));
  ticks.update(ticks.add(0.1));
  return { exact: newer.div(older.add(ticks)), bitwise: { older, newer, ticks } };
}

/** A tensor that stays whole, so that its code is a loop, with packed stencils where there are any. */
function whole(numbers, shape = [numbers.length]) {
  return p.variable(p.tensor(Float64Array.from(numbers), shape));
}

function everyOperationAcrossArrays(precision) {
  const values = specialValues(precision);
  // Arrays hold floats, so each operand is a position in a list of variables.
  const pick = (kind, x) => {
    if (kind === "float") return x;
    if (kind === "bool") return x.gt(0);
    return values.int.reduce((other, n, i) => p.iif(x.eq(i), p.variable.int(n), other), x.toInt());
  };
  const results = { exact: {}, close: {} };
  for (const { name, kinds, result, exact, apply } of OPERATIONS) {
    const rows = combinations(
      kinds.map((kind) => (kind === "float" ? values.float : range(values[kind].length))),
    );
    // The length is no multiple of a vector's, and enough for several of the widest.
    const padded = range(Math.max(rows.length, 50) | 1).map((i) => rows[i % rows.length]);
    const columns = kinds.map((_, k) => whole(padded.map((row) => row[k])));
    results[exact ? "exact" : "close"][name] = p.vmap((...operands) => {
      const value = apply(...operands.map((x, k) => pick(kinds[k], x)));
      if (result === "int") return [p.shr(value, 16).toFloat(), p.and(value, 0xffff).toFloat()];
      return result === "bool" ? p.iif(value, 1, 0) : value;
    })(...columns);
  }
  return results;
}

function arrays() {
  const random = seededRandom(1);
  const noise = (...shape) =>
    whole(
      range(shape.reduce((a, b) => a * b)).map(() => random.between(-1, 1)),
      shape,
    );
  const [grid, right, xs] = [noise(23, 37), noise(37, 70), noise(1001)];
  const blur = (mode) =>
    p.stencil((a) => a.at(0, 1).add(a.at(1, 0)).sub(a.at(0, -2)).add(a.at(-1, 0)).mul(0.25), {
      mode,
    });
  const product = grid.matmul(right);
  return {
    exact: {
      blurred: ["constant", "wrap", "nearest", "reflect"].map((mode) => blur(mode)(grid)),
      product,
      transposed: right.transpose().matmul(grid.transpose()),
      sums: [xs.sum(), grid.sum(0), grid.sum(1)],
      gradient: p.grad(product.mul(product).sum(), grid),
      roots: p.vmap((x) => p.loop(6, 1, (r) => r.add(p.abs(x).div(r)).mul(0.5)))(xs),
      diffused: p.loop(4, grid, (g) => blur("wrap")(g)),
      lookups: p.vmap((x) => grid.at(x.mul(30), grid.argmax(1).at(x.mul(-9))))(xs),
      history: p.scan(300, xs.at(0), (x, i) => x.mul(0.5).add(xs.at(i))).history,
    },
    close: p.vmap((x) => p.atan2(p.sin(x), p.cos(x).add(2)))(xs),
  };
}

/** Branches, loops that stop and indexed updates, in scalars and in lanes, with their derivatives. */
function controlFlow() {
  const settle = (x) => {
    const step = (y) =>
      p.cond(
        y.gt(2),
        () => y.mul(0.3),
        () => y.mul(y).add(x.mul(0.1)),
      );
    const { value, steps, finished } = p.loopWhile(x, (y) => p.abs(y).gt(0.5), step, {
      maxSteps: 9,
    });
    return [value, steps.toFloat(), finished.toFloat(), p.grad(value, x), p.hessian(value, x)];
  };
  const [head, ring] = [p.state.int(0), p.state(p.arange(70))];
  ring.update(ring.with(head, ring.at(head.add(5)).mul(-1.5)));
  head.update(head.add(1));
  const holed = whole(
    range(60).map((i) => (i % 11 ? i - 20 : NaN)),
    [20, 3],
  );
  const weights = whole([1, 0, -2, 3, 0, 1], [3, 2]);
  const product = holed.matmul(weights);
  return {
    exact: {
      scalars: [-3, 0.2, 0.9, 40].map((x) => settle(p.variable(x))),
      lanes: p.vmap(settle)(whole(range(37).map((i) => i * 0.4 - 5))),
      masked: p.grad(p.iif(product.eq(product), product, 0).sum(), weights),
      extremes: [holed.max(1), holed.argmin(0), whole(range(999).map((i) => (i * 7) % 500)).max()],
    },
    bitwise: [ring, ring.at(head.sub(1))],
  };
}

function randomArrays() {
  const outputsOf = ({ inputs, last, loss }) => [last, p.grad(loss, inputs)];
  return {
    exact: range(10).map((seed) => outputsOf(randomArrayProgram(200 + seed, { steps: 6 }))),
  };
}

export const PROGRAMS = {
  "every operation on special values": everyOperation,
  "random graphs": randomGraphs,
  "100,000 operations": hundredThousandOperations,
  derivatives,
  loops,
  state: states,
  "branches, loops that stop and updates": controlFlow,
  "random programs on arrays": randomArrays,
  "random borders, lookups and short reductions": () => ({
    exact: Object.values(RANDOM_KERNELS).map((program) => range(4).map((seed) => program(seed))),
  }),
  "small dense algebra": () => ({ bitwise: range(4).map((seed) => randomAlgebra(seed, [p.sin])) }),
  "every operation across arrays": everyOperationAcrossArrays,
  "neighbourhoods, products and sums": arrays,
};
