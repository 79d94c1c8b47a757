import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose } from "../support/numbers.js";

const { evaluate, grad, jvp, loop, variable } = p;
const range = (length) => Array.from({ length }, (_, i) => i);
const clamp = (i, n) => Math.max(0, Math.min(n - 1, i));

/** A matrix that holds 1, 2, 3, …, unrolled or whole. */
function counting(rows, columns, whole) {
  const numbers = range(rows).map((i) => range(columns).map((j) => 1 + i * columns + j));
  const data = p.tensor(Float64Array.from(numbers.flat()), [rows, columns]);
  return { numbers, t: variable(whole ? data : numbers) };
}

const FORMS = [
  [3, 2, false],
  [30, 5, false],
  [30, 5, true],
];

describe.each(BACKENDS)("on %s", (_, run) => {
  describe.each(FORMS)("a %d × %d tensor (whole: %s)", (rows, columns, whole) => {
    const { numbers, t } = counting(rows, columns, whole);

    it.each([-4, 1, 1000])("replaces an element or a row at index %d, clamped", (index) => {
      const [i, x] = [variable.int(index), variable(-7)];
      const [row, column] = [clamp(index, rows), clamp(index, columns)];
      expect(run([t.with([i, i], x), t.with(i, x), t.with([-1, i], 0), t])).toEqual([
        numbers.with(row, numbers[row].with(column, -7)),
        numbers.with(row, Array(columns).fill(-7)),
        numbers.with(-1, numbers.at(-1).with(column, 0)),
        numbers,
      ]);
      const loss = t.with(i, x).pow(2).sum();
      const slopes = numbers.map((each, k) => each.map((y) => (k === row ? 0 : 2 * y)));
      expect(run(grad(loss, [t, x]))).toEqual([slopes, -14 * columns]);
      expect(run(jvp(loss, x, 1))).toBe(-14 * columns);
    });

    it("takes rows and columns, and adds up the slopes of those taken twice", () => {
      const wanted = [2, 0, 2, 99, -3];
      const picked = wanted.map((i) => clamp(i, rows));
      for (const indices of [variable(wanted), Float64Array.from(wanted)]) {
        expect(run(t.take(indices))).toEqual(picked.map((i) => numbers[i]));
        expect(run(t.take(indices, 1))).toEqual(
          numbers.map((row) => wanted.map((j) => row[clamp(j, columns)])),
        );
        expect(run(grad(t.take(indices).sum(), t))).toEqual(
          numbers.map((row, i) => row.map(() => picked.filter((k) => k === i).length)),
        );
      }
      expect(run(t.take([[-1], [0]], -1))).toEqual(numbers.map((row) => [[row.at(-1)], [row[0]]]));
    });

    it.each([-1, 1, 99])("has a window from %d, clamped", (index) => {
      const start = clamp(index, rows - 1);
      const part = t.window(variable.int(index), 2);
      expect(run(part)).toEqual(numbers.slice(start, start + 2));
      expect(run(grad(part.sum(), t))).toEqual(
        numbers.map((row, i) => row.map(() => +(i >= start && i < start + 2))),
      );
      expect(run(t.window(variable(index), 1, 1))).toEqual(
        numbers.map((row) => [row[clamp(index, columns)]]),
      );
    });
  });

  it.each([5, 100])("a vector of %d is filled in a loop, and differentiated", (n) => {
    const x = variable(0.5);
    const filled = loop(n, p.vector(Array(n).fill(1)), (v, i) => v.with(i, v.at(i.sub(1)).mul(x)));
    expect(filled).toBeInstanceOf(p.Vector);
    expect(run([filled, filled[2], filled.take([0, -1]), filled.window(1, 2)])).toEqual([
      range(n).map((i) => 0.5 ** (i + 1)),
      0.125,
      [0.5, 0.5 ** n],
      [0.25, 0.125],
    ]);
    expectClose(
      run(grad(filled.sum(), x)),
      range(n).reduce((sum, i) => sum + (i + 1) * 0.5 ** i, 0),
      1e-13,
    );
  });

  it("swaps two rows that are both read before either is written", () => {
    const { numbers, t } = counting(40, 7, true);
    const swapped = loop(3, t.mul(1), (m, i) => {
      const j = i.add(5);
      const [a, b] = [m.window(i, 1), m.window(j, 1)].map((row) => row.flatten());
      return p.cond(
        i.ne(1),
        () => m.with(i, b).with(j, a),
        () => m,
      );
    });
    const expected = [...numbers];
    for (const i of [0, 2]) [expected[i], expected[i + 5]] = [expected[i + 5], expected[i]];
    expect(run(swapped)).toEqual(expected);
  });
});

describe("a ring buffer", () => {
  function delayLine(length) {
    const [sample, head, buffer] = [variable(0), p.state.int(0), p.state(p.zeros(length))];
    buffer.update(buffer.with(head, sample));
    head.update(head.add(1).rem(length));
    return { sample, buffer, delayed: buffer.at(head) };
  }

  it.each([
    [4, {}],
    [70, {}],
    [70, { precision: "f32" }],
    [70, { arch: "wasm32" }],
  ])("of %d delays its samples, with %j", (length, options) => {
    const { sample, buffer, delayed } = delayLine(length);
    const target = new p.Target(options);
    target.compile(delayed, buffer);
    const seen = range(length + 3).map((i) => {
      target.writeValue(sample, i + 1);
      target.run();
      return target.readValue(delayed);
    });
    expect(seen).toEqual([...Array(length).fill(0), 1, 2, 3]);
    expect(target.readValue(buffer).slice(0, 4)).toEqual([length + 1, length + 2, length + 3, 4]);
    target.writeValue(buffer, Array(length).fill(9));
    target.run();
    expect(target.readValue(delayed)).toBe(9);
    expect(evaluate(delayed)).toBe(0);
  });

  it("is updated in place, as a state and as a carry: no loop over it is compiled", () => {
    const launches = (outputs) =>
      new p.Target()
        .compile(outputs)
        .compiled.assembly.stencils.filter(({ name }) => name.startsWith("launch")).length;
    const { buffer, delayed, sample } = delayLine(5000);
    expect(launches(delayed)).toBe(0);
    const store = (b, i) =>
      p.cond(
        sample.gt(0),
        () => b.with(i, b.at(i.add(1))),
        () => b,
      );
    buffer.update(loop(3, buffer, (outer) => loop(4, outer, store)));
    expect(launches(buffer)).toBe(0);
  });

  it("says that its old elements are gone", () => {
    const { buffer, delayed } = delayLine(100);
    const target = new p.Target();
    target.compile(delayed);
    target.run();
    expect(() => target.readValue(buffer.sum())).toThrow(/Pass the value to compile/);
  });

  it("moves on together with another whole state", () => {
    const [a, b] = [p.state(p.arange(80)), p.state(p.ones(80))];
    a.update(b.with(variable.int(0), 7));
    b.update(a.slice([null, null, -1]));
    const target = new p.Target();
    target.compile(a, b);
    target.run();
    expect(target.readValue([a, b])).toEqual([Array(80).fill(1).with(0, 7), range(80).reverse()]);
  });
});

it("refuses to update a state where that would not happen once a run", () => {
  const [count, x] = [p.state(0), variable(1)];
  const counted = (own = count) => (own.update(own.add(1)), own);
  expect(() => p.cond(x.gt(9), counted, () => 0)).toThrow(/inside cond\(\)/);
  expect(() =>
    p.cond(
      x.gt(9),
      () => 0,
      () => counted(p.state(0)),
    ),
  ).toThrow(/inside cond\(\)/);
  expect(() => loop(5, x, (y) => y.add(counted()))).toThrow(/inside a loop/);
  expect(evaluate(loop(5, x, (y) => y.add(counted(p.state(2)))))).toBe(11);
  count.update(
    p.cond(
      x.gt(9),
      () => count.add(1),
      () => count,
    ),
  );
  expect(evaluate(count)).toBe(0);
});

it.each([2, 40])("a state of %d rows is reset with a constant tensor", (rows) => {
  const matrix = p.state(p.eye(rows));
  matrix.update(matrix.mul(2));
  const target = new p.Target();
  target.compile(matrix);
  target.run(5);
  target.writeValue(matrix, p.eye(rows).mul(3));
  target.run();
  expect(target.readValue(matrix)).toEqual(evaluate(p.eye(rows).mul(6)));
  expect(() => target.writeValue(matrix, matrix)).toThrow(/not constant/);
  expect(() => target.writeValue(matrix, p.eye(3))).toThrow(/shape \[3, 3\]/);
});

it.each([
  [() => p.zeros(3).with(3, 1), /no position/],
  [() => p.zeros(3, 2).with(0, [1, 2, 3]), /do not match/],
  [() => p.zeros(3, 2).with([0, 1], [1, 2]), /has shape \[\]/],
  [() => p.zeros(3).take([0, 3]), /no position/],
  [() => p.zeros(3).take([0.5]), /no position/],
  [() => p.zeros(3).window(2, 2), /no window of length 2 from position 2/],
  [() => p.zeros(3).window(variable.int(0), 4), /no window of length 4/],
  [() => p.state(p.ones(2).mul(variable(1))), /constant numbers/],
])("refuses a place that does not exist (%#)", (trace, message) => expect(trace).toThrow(message));

it.each([3, 64, 65, 300])("takes a NaN index as 0, in a vector or a tensor of %i", (length) => {
  const [numbers, index] = [range(length).map((i) => i + 10), variable(NaN)];
  expect(evaluate([p.vector(numbers).at(index), p.tensor(numbers).at(index)])).toEqual([10, 10]);
});
