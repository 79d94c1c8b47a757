/**
 * Random programs of the forms for which the compiler reshapes its kernels: sweeps with borders, loops
 * over elements, and short reductions. Their sizes lie on both sides of its thresholds.
 */
import * as p from "../../src/index.js";
import { type Random, seededRandom } from "./random.js";

const MODES = ["constant", "wrap", "nearest", "reflect"] as const;

function noise(random: Random, ...shape: number[]): p.Tensor {
  const data = new Float64Array(shape.reduce((a, b) => a * b));
  return p.variable(
    p.tensor(
      data.map(() => Math.fround(random.between(-1, 1))),
      shape,
    ),
  );
}

/** A stencil that may reach further than its array does, with something before and after it. */
export function randomSweep(seed: number): unknown[] {
  const random = seededRandom(seed);
  const rank = 1 + random.below(3);
  const shape = [
    ...Array.from({ length: rank - 1 }, () => random.pick([1, 2, 3, 4, 7])),
    random.pick([1, 2, 3, 5, 6, 7, 9, 18, 35, 51, 67, 131]),
  ];
  const reach = random.pick([1, 1, 1, 2, 6]);
  const taps = Array.from({ length: random.pick([1, 3, 5, 9]) }, () =>
    shape.map(() => random.below(2 * reach + 1) - reach),
  );
  const weight = p.variable(0.75);
  const isBranchy = random.next() < 0.2;
  const cell = (a: p.Neighbors, b: p.Neighbors): p.Value => {
    const sum = taps.reduce(
      (total, offsets) => total.mul(weight).add(a.at(...offsets)),
      b.at(...taps[0]),
    );
    if (!isBranchy) return sum;
    return p.cond(
      sum.gt(0),
      () => p.loop(2, sum, (x) => x.mul(sum)),
      () => sum.neg(),
    );
  };
  const sweep = p.stencil(cell, { mode: random.pick(MODES), cval: 0.5 });
  const grid = noise(random, ...shape);
  const other = random.pick([
    () => grid,
    () => grid.mul(weight),
    () => noise(random, ...shape.toReversed()).transpose(),
    () => grid.slice(...shape.map((): [null, null, number] => [null, null, -1])),
  ])();
  const swept = sweep(other, grid);
  return random.pick<() => unknown[]>([
    () => [swept],
    () => [swept.mul(grid), other],
    () => [swept.sum(-1), swept.max()],
    () => [sweep(swept, other)],
    () => [p.concat([swept, grid.neg()], -1)],
    () => [p.loop(3, grid, (g, i) => g.with(i, sweep(g, other).sum(0)))],
    () => [swept, p.grad(swept.mul(swept).sum(), grid)],
  ])();
}

/** A scan or a `vmap` that reads tables, at even steps or at positions that it computes. */
export function randomElementLoop(seed: number): unknown[] {
  const random = seededRandom(seed);
  const count = random.pick([5, 32, 33, 67, 1024, 1031]);
  const xs = noise(random, count);
  const matrix = noise(random, random.pick([1, 7, count]), 3);
  const table = random.pick([
    () => noise(random, random.pick([1, 9, count, 2 * count + 1])),
    () => xs.mul(xs),
    () => xs.slice([null, null, -1]),
    () => matrix.transpose().flatten(),
  ])();
  const [gain, shift] = [p.variable(0.5), p.variable.int(random.below(5) - 2)];
  const [winners, signs] = [matrix.argmax(1), table.gt(0)];

  const reads: ((x: p.Value, i: p.Int) => p.Value)[] = [
    (_, i) => table.at(i),
    (_, i) => table.at(i.mul(2).add(1)),
    (_, i) => table.at(p.sub(count - 1, i)).add(table.at(i.sub(1))),
    (_, i) => table.at(i.add(shift)).mul(i),
    (_, i) => table.at(i.mul(2 ** 30)),
    (x) => table.at(x.mul(40)),
    (x) => table.at(x.div(x.sub(x))),
    (x, i) => matrix.at(i, x.mul(4)),
    (x, i) =>
      matrix
        .row(i)
        .at(1)
        .add(matrix.transpose().at(2, x.mul(9))),
    (x, i) => matrix.at(i, winners.at(x.mul(9))),
    (x, i) => p.iif(signs.at(x.mul(9)), x, table.at(i)),
    (x, i) =>
      p.cond(
        x.gt(0),
        () => table.at(x.mul(7)),
        () => matrix.at(i, 0),
      ),
    (x) => p.loop(3, x, (y, k) => y.add(table.at(k.add(x.mul(5).toInt())))),
    (x) =>
      p.loopWhile(
        x,
        (y) => y.lt(0.5),
        (y) => y.add(p.abs(table.at(y.mul(9)))),
        { maxSteps: 4 },
      ).value,
  ];
  const [first, second] = [random.pick(reads), random.pick(reads)];
  const step = (y: p.Value, i: p.Int): p.Value => y.mul(gain).add(first(y, i));
  const results = random.pick<() => p.Tensor[]>([
    () => [p.vmap((x) => first(x, x.mul(count).toInt()).add(second(x, shift)))(xs)],
    () => [p.scan(count, gain, step).history],
    () => [xs.mul(p.loop(count, 0, step))],
    () => [p.scan(count, 0, (_, i) => first(xs.at(i), i)).history],
    () => [p.scan(count, p.vector([gain, 1]), ([a, b], i) => [step(b, i), a]).history],
    () => {
      const { history } = p.scan(count, gain, step);
      return [
        p
          .concat([history, history])
          .slice([1, count + 2])
          .mul(gain),
      ];
    },
    () => {
      const [a, k] = p.loop(count, [gain, shift] as [p.Value, p.Int], ([a, k], i) => [
        step(a, k),
        k.add(i).rem(7),
      ]);
      return [xs.mul(a).add(k)];
    },
    () => [p.loop(2, xs, (ys) => p.scan(count, 0, (y, i) => step(y, i).add(ys.at(i))).history)],
    () => [table.take(xs.mul(count))],
  ])();
  return [results, p.grad(results[0].sum(), [gain, xs])];
}

/** Sums and extremes along short axes, and copies between strides that suit no vector. */
export function randomReduction(seed: number): unknown[] {
  const random = seededRandom(seed);
  const length = random.pick([1, 2, 3, 4, 5, 8, 9, 20, 127, 130, 1030, 4100]);
  const rows = Math.ceil(random.pick([100, 1024, 1500]) / length) + random.below(3);
  const block = noise(random, rows, length, random.pick([1, 1, 1, 2, 3]));
  const special = random.pick([0.5, 0.5, NaN, Infinity, -0]);
  const terms = random.pick([
    () => block,
    () => p.iif(block.gt(0.99), special, block.mul(block).neg()),
    () => p.iif(block.gt(0.99), special, p.iif(block.gt(-0.9), -0, 0)),
    () => block.transpose(),
  ])();
  const axis = random.pick([0, 1, 1, 1, 2]);
  const sums = terms.sum(axis);
  return [
    [sums, terms.max(axis), terms.min(axis), terms.max(), terms.min(), terms.cumsum(axis)],
    p.grad(sums.mul(sums).sum(), block),
  ];
}

export const RANDOM_KERNELS = {
  sweeps: randomSweep,
  "loops over elements": randomElementLoop,
  "short reductions": randomReduction,
};
