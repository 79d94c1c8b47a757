/** Random programs on tensors. One seed gives the same program on whole and on unrolled inputs. */
import * as p from "../../src/index.js";
import { seededRandom } from "./random.js";

const EXTENTS = [1, 2, 3, 5, 8, 17, 19];

export function randomArrayProgram(seed: number, { whole = true, steps = 8 } = {}) {
  const random = seededRandom(seed);
  const inputs = [];
  const input = (shape) => {
    const data = new Float64Array(shape.reduce((a, b) => a * b, 1)).map(() =>
      Math.fround(random.between(-1, 1)),
    );
    const elements = whole ? p.variable(data) : p.tensor(p.variable([...data]));
    inputs.push(elements);
    return elements.reshape(shape);
  };
  const scale = p.variable(0.75);
  const position = p.variable.int(random.below(4));
  const axisOf = (t) => random.below(t.rank);
  const matrix = (t) => (t.rank === 2 ? t : t.reshape(t.shape[0], -1));
  const smooth = (t) => t.div(t.mul(t).add(1));
  const partner = (t) =>
    pool.findLast((other) => other !== t && String(other.shape) === String(t.shape)) ??
    input(t.shape.map((extent) => (random.next() < 0.3 ? 1 : extent)).slice(random.below(t.rank)));

  const operations = [
    (t) => t.mul(partner(t)),
    (t) => partner(t).sub(t),
    (t) => smooth(t).mul(scale),
    (t) => p.iif(t.gt(0.01), p.sqrt(t), t.mul(partner(t))),
    (t) => t.transpose(),
    (t) => t.transpose().reshape(t.shape),
    (t) =>
      t.slice(
        ...t.shape.map((extent) =>
          random.pick([null, [null, null, -1], [random.below(extent)], [0, null, 2]]),
        ),
      ),
    (t) => (t.rank > 1 ? t.sum(axisOf(t)) : t.mul(t.mean())),
    (t) =>
      t.add(
        t.at(...t.shape.map((extent) => (random.next() < 0.5 ? position : random.below(extent)))),
      ),
    (t) => (t.size > 200 ? t : p.concat([t, smooth(t)], axisOf(t))),
    (t) =>
      t.size > 100
        ? t
        : matrix(t).matmul(input([matrix(t).shape[1], random.pick(EXTENTS.slice(0, 5))])),
    (t) => p.loop(3, t, (carry, i) => smooth(carry).add(t.mul(i))),
    (t) => p.loop(2, [t, t.mul(2)], ([a, b]) => [b, a.add(b.mul(scale))])[0],
    (t) =>
      t.size > 100 || t.rank > 2 ? t : p.scan(3, t, (carry) => smooth(carry.add(scale))).history,
    (t) => t.mul(p.loop(t.size, 0, (sum, i) => sum.mul(0.5).add(t.flatten().at(i)))),
    (t) => p.grad((x) => smooth(x).sum().mul(x.flatten().at(0)), t),
    (t) => t.with(position, smooth(t.window(position.sub(1), 1)).sum(0)),
    (t) =>
      t.with(
        t.shape.map((extent) => (random.next() < 0.7 ? position : random.below(extent))),
        scale.mul(2),
      ),
    (t) => t.take(p.vector([position, 0, position.mul(3), position]), axisOf(t)),
    (t) => t.take(Float64Array.of(2, 0, 2), axisOf(t)),
    (t) => t.window(position, 1 + random.below(t.shape.at(-1)), -1),
    (t) => t.sub(t[random.pick(["max", "min", "variance"])](axisOf(t), { keepDims: true })),
    (t) => t.mul(t.add(3).norm()).div(t.size).add(t.max()),
    (t) => smooth(t.cumsum(axisOf(t))),
    (t) =>
      p.cond(
        position.gt(1),
        () => t.with(position, t.sum(0).mul(0.1)),
        () => (random.next() < 0.5 ? t : smooth(t)),
      ),
    (t) =>
      p.loopWhile(
        [t, scale],
        (_, steps) => steps.lt(position),
        ([a, k], i) => [
          p.cond(
            i.eq(1),
            () => a,
            () => a.with(i, smooth(a.window(position, 1)).sum(0).mul(k)),
          ),
          k.mul(scale),
        ],
        { maxSteps: 2 },
      ).value[0],
    (t) =>
      p.vmap((x) => {
        const grow = (y) =>
          p.cond(
            y.lt(0.013),
            () => y.mul(x).add(0.3),
            () => y.mul(1.7),
          );
        return p.loopWhile(x, (y) => y.lt(0.61), grow, { maxSteps: 4 }).value;
      })(t),
    (t) =>
      p.customDerivative(smooth, (x, dx) => dx.mul(p.sub(1, x.mul(x))).div(x.mul(x).add(1).pow(2)))(
        t,
      ),
    (t) => p.vmap((x, k) => p.loop(2, x, (y) => smooth(y).add(k.mul(x))))(t, scale),
    (t) =>
      p.stencil(
        (a) =>
          a.at(...t.shape.map(() => 0)).mul(a.at(...t.shape.map((_, axis) => (axis % 2 ? 2 : -1)))),
        {
          mode: random.pick(["constant", "wrap", "nearest", "reflect"]),
          cval: 0.5,
        },
      )(t),
  ];

  const shape = Array.from({ length: 1 + random.below(3) }, () => random.pick(EXTENTS));
  const pool = [
    input(shape.map((extent, axis) => (axis < shape.length - 2 ? 1 + (extent % 3) : extent))),
  ];
  for (let i = 0; i < steps; i++) {
    pool.push(random.pick(operations)(random.next() < 0.75 ? pool.at(-1) : random.pick(pool)));
  }
  const last = pool.at(-1);
  return { inputs: [...inputs, scale], last, other: random.pick(pool), loss: smooth(last).sum() };
}
