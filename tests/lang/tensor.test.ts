import { describe, expect, it } from "vitest";
import { Order } from "../../src/graph/order.js";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const SHAPES = { a: [3, 4, 5], m: [4, 5], n: [5, 3], v: [5], c: [4, 1], long: [2, 333] };

/** [NumPy, patchlab] */
const CASES = [
  ["a + m", ({ a, m }) => a.add(m)],
  ["c - v", ({ c, v }) => c.sub(v)],
  ["c / a", ({ a, c }) => c.div(a)],
  ["np.where(m > v, m, c)", ({ m, v, c }) => p.iif(m.gt(v), m, c)],
  ["np.maximum(a, 0) ** 2", ({ a }) => p.relu(a).pow(2)],
  ["a[1]", ({ a }) => a.slice(1)],
  ["a[1:-1, :, -2]", ({ a }) => a.slice([1, -1], null, -2)],
  ["a[::-1, 3:0:-2, :99:3]", ({ a }) => a.slice([null, null, -1], [3, 0, -2], [null, 99, 3])],
  ["a[:, 2:2]", ({ a }) => a.slice(null, [2, 2])],
  ["a[2, -1, 3]", ({ a }) => a.at(2, -1, 3)],
  ["a[1][-2][3]", ({ a }) => a[1][-2][3]],
  ["list(m)", ({ m }) => [...m]],
  ["m[2]", ({ m }) => m.row(2)],
  ["m[:, 2]", ({ m }) => m.column(2)],
  ["a.reshape(-1, 6)", ({ a }) => a.reshape(-1, 6)],
  ["a.transpose(1, 2, 0)", ({ a }) => a.transpose(1, 2, 0)],
  ["a.T.flatten()", ({ a }) => a.T.flatten()],
  ["np.concatenate([m, c, m], 1)", ({ m, c }) => p.concat([m, c, m], 1)],
  ["np.stack([m, m * 2], -1)", ({ m }) => p.stack([m, m.mul(2)], -1)],
  ["np.trace(m)", ({ m }) => m.trace()],
  ["np.diagonal(n)", ({ n }) => n.diagonal()],
  ["np.diag(v)", ({ v }) => p.diagonal(v)],
  ["m @ n", ({ m, n }) => m.matmul(n)],
  ["m @ v", ({ m, v }) => m.matmul(v.toVector())],
  ["v @ n", ({ n, v }) => v.matmul(n)],
  [
    "long.T[:20] @ long[:, :7]",
    ({ long }) => long.T.slice([0, 20]).matmul(long.slice(null, [0, 7])),
  ],
  ["a.sum()", ({ a }) => a.sum()],
  ["a.sum(1)", ({ a }) => a.sum(1)],
  ["a.mean((0, 2))", ({ a }) => a.mean([0, -1])],
  ["a - a.mean(1, keepdims=True)", ({ a }) => a.sub(a.mean(1, { keepDims: true }))],
  ["long.sum(1)", ({ long }) => long.sum(1)],
  ["long.mean()", ({ long }) => long.mean()],
  ["(a > 0).sum(0)", ({ a }) => a.gt(0).sum(0)],
  ["np.tanh(m)", ({ m }) => m.map(p.tanh)],
  [
    "np.eye(4, 5) + m + np.ones(5) + np.zeros((4, 1))",
    ({ m }) =>
      p
        .eye(4, 5)
        .add(m)
        .add(p.ones(5))
        .add(p.zeros([4, 1])),
  ],
  [
    "np.eye(40).sum(0) * np.arange(2, 22, 0.5)",
    () =>
      p
        .eye(40)
        .sum(0)
        .mul(p.arange(2, 22, 0.5)),
  ],
];

describeWith([pythonModule("numpy")], "tensors agree with NumPy", () => {
  const random = seededRandom(1);
  const each = (make) =>
    Object.fromEntries(Object.entries(SHAPES).map(([name, shape]) => [name, make(name, shape)]));
  const numbers = each((_, shape) =>
    randomList(
      random,
      shape.reduce((a, b) => a * b),
    ),
  );
  let expected;
  const oracle = () =>
    (expected ??= python(
      [
        "import numpy as np",
        "names = {k: np.reshape(data['numbers'][k], shape) for k, shape in data['shapes'].items()}",
        "result = [eval(source, {'np': np, **names}) for source in data['sources']]",
      ].join("\n"),
      { numbers, shapes: SHAPES, sources: CASES.map(([source]) => source) },
    ));

  describe.each([
    ["unrolled", (name, shape) => p.tensor(p.variable(numbers[name]), shape)],
    ["whole", (name, shape) => p.tensor(Float64Array.from(numbers[name]), shape)],
  ])("%s", (_, make) => {
    it.each(BACKENDS)("on %s", (_name, run) => {
      CASES.forEach(([source, trace], i) =>
        expectClose(run(trace(each(make))), oracle()[i], 1e-12, 1, source),
      );
    });
  });
});

describe("a whole tensor", () => {
  const ramp = (length) => new Float64Array(length).map((_, i) => i);

  it("wraps a typed array without a copy, and every run reads it afresh", () => {
    const data = ramp(6);
    const grid = p.tensor(data, [2, 3]);
    const doubled = grid.mul(2);
    const target = new p.Target();
    target.compile(doubled);
    data[5] = 50;
    target.run();
    expect(grid.data).toBe(data);
    expect(target.readValue(doubled)).toEqual([
      [0, 2, 4],
      [6, 8, 100],
    ]);
    expect(target.readArray(doubled)).toBe(target.readArray(doubled));
  });

  it("can be written, which leaves the user's array alone", () => {
    const data = ramp(4);
    const x = p.variable(data, { range: [0, 9] });
    const [squares, total] = [x.mul(x), x.mul(x).sum()];
    const target = new p.Target({ precision: "f32" });
    target.compile(total);
    target.writeValue(x, [1, 1, 2, 2]);
    target.run();
    target.writeValue(x, Float64Array.of(3, 3, 3, 3));
    expect(target.readValue([total, squares, x])).toEqual([10, [1, 1, 4, 4], [3, 3, 3, 3]]);
    expect([...data]).toEqual([0, 1, 2, 3]);
    expect(() => target.writeValue(x, [1, 2, 3, 10])).toThrow(/must lie in \[0, 9\], but got 10/);
  });

  it("gives comparisons as booleans", () => {
    expect(p.evaluate(p.tensor(ramp(20)).ge(18)).slice(-3)).toEqual([false, true, true]);
  });

  it("has code that does not grow with its size", () => {
    const sizeFor = (n) => {
      const [w, x] = [0, 1].map(() => p.variable(p.tensor(new Float64Array(n * n), [n, n])));
      const loss = p
        .tanh(w.matmul(x).add(x.mean(0)))
        .pow(2)
        .sum();
      return new p.Target().compile(loss, p.grad(loss, w)).codeSize;
    };
    expect(sizeFor(512)).toBe(sizeFor(128));
    // Sums of this length are done in parts.
    expect(sizeFor(2048)).toBe(sizeFor(1024));
  });

  it("fuses a chain of elementwise operations, which then needs no scratch space", () => {
    const x = p.tensor(ramp(100_000));
    expect(new p.Target().compile(p.exp(p.sin(x).mul(x)).add(x.neg())).dataSize).toBeLessThan(4096);
  });

  it("clamps a traced index to its axis", () => {
    for (const table of [
      p.tensor(ramp(5)),
      p.arange(5),
      p.arange(50).slice([0, 5]),
      p.arange(50),
    ]) {
      const picked = [-7, 3, 2 ** 31 - 1].map((i) => table.at(p.variable.int(i)));
      expect(p.evaluate(picked)).toEqual([0, 3, table.size - 1]);
    }
  });

  it("is refused once its buffer is detached", () => {
    const data = ramp(100);
    const target = new p.Target();
    target.compile(p.tensor(data).sum());
    structuredClone(data.buffer, { transfer: [data.buffer] });
    expect(() => target.run()).toThrow(/\[100\] now has 0 elements. Was its buffer detached/);
  });
});

describe("a mistake with tensors is named", () => {
  const m = p.zeros(2, 3);
  it.each([
    [() => m.add(p.zeros(2)), /Shapes \[2, 3\] and \[2\] do not match/],
    [() => m.matmul(m), /Cannot multiply shapes \[2, 3\] and \[2, 3\]/],
    [() => m.reshape(4, -1), /Cannot reshape \[2, 3\].* to \[4, -1\]/],
    [() => m.at(2, 0), /no position, on axis 0, 2/],
    [() => m.at(1), /needs 2 indices/],
    [() => m.sum(2), /no axis 2/],
    [() => m.slice([0, 1, 0]), /step other than 0/],
    [() => m.transpose(0, 0), /each axis once/],
    [() => m[2], /no position, on axis 0, 2/],
    [() => (m[0] = 1), /cannot be changed/],
    [() => m.data, /evaluate/],
    [() => p.concat([m, p.zeros(2, 2)]), /Cannot join shapes \[2, 3\] and \[2, 2\] along axis 0/],
    [() => p.tensor([[1, 2], [3]]), /unequal lengths/],
    [() => p.tensor(new Float64Array(5), [2, 3]), /needs 6 elements, but the array has 5/],
    [() => p.zeros(1e6, 1e6), /too large/],
    [() => p.variable([[1, "2"]]), /cannot hold the string "2"/],
  ])("%s", (mistake, message) => expect(mistake).toThrow(message));
});

describe("joining whole tensors", () => {
  const x = p.tensor(Float64Array.of(1, 2));

  it("keeps bools and ints", () => {
    const ints = x.map((e) => e.toInt());
    expect(p.evaluate(p.concat([x.gt(1), p.tensor([1]).gt(0)]))).toEqual([false, true, true]);
    expect(p.evaluate(p.shl(p.stack([ints, ints], 1), 1))).toEqual([
      [2, 2],
      [4, 4],
    ]);
  });

  it("makes floats of mixed kinds", () => {
    expect(p.evaluate(p.concat([x.gt(1), x]))).toEqual([0, 1, 1, 2]);
  });
});

it("copies an unrolled table once, however many traced indices read it", () => {
  const [table, i] = [p.variable(Array.from({ length: 200 }, (_, k) => k)), p.variable.int(1)];
  const reads = Array.from({ length: 50 }, (_, k) => table.at(i.add(k)));
  const copies = new Order(reads.map(({ node }) => node)).nodes.filter(({ shape }) => shape);
  expect(copies).toHaveLength(1);
  expect(p.evaluate(reads)).toEqual(reads.map((_, k) => k + 1));
});
