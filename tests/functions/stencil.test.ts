import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const gridOf = (shape, element, Type = Float64Array) =>
  p.tensor(
    Type.from(
      listOf(
        shape.reduce((a, b) => a * b),
        element,
      ),
    ),
    shape,
  );

/** The cell that a position stands for, by walking there one step at a time; undefined outside. */
function resolve(position, extent, mode) {
  if (position >= 0 && position < extent) return position;
  if (mode === "nearest") return position < 0 ? 0 : extent - 1;
  if (mode === "wrap") return resolve(position - Math.sign(position) * extent, extent, mode);
  if (mode === "reflect")
    return resolve(position < 0 ? -1 - position : 2 * extent - 1 - position, extent, mode);
  return undefined;
}

function plainSweep({ data, shape }, taps, mode, cval, round) {
  return data.map((_, flat) => {
    const cell = shape.map(
      (extent, axis) =>
        Math.floor(flat / shape.slice(axis + 1).reduce((a, b) => a * b, 1)) % extent,
    );
    let sum = 0;
    for (const { offsets, weight } of taps) {
      const source = cell.map((x, axis) => resolve(x + offsets[axis], shape[axis], mode));
      if (source.includes(undefined)) return cval;
      sum = round(
        sum + round(weight * data[source.reduce((index, x, axis) => index * shape[axis] + x)]),
      );
    }
    return sum;
  });
}

describe.each([Float64Array, Float32Array])("random stencils on %o", (Type) => {
  it.each(INSTRUCTION_SETS)("agree with plain loops on odd shapes, with %s", (instructionSet) => {
    for (let seed = 0; seed < 80; seed++) {
      const random = seededRandom(seed);
      const rank = 1 + random.below(4);
      const shape = listOf(
        rank,
        (axis) => 1 + random.below(axis === rank - 1 ? random.pick([45, 45, 260]) : 6),
      );
      const taps = listOf(1 + random.below(5), () => ({
        offsets: listOf(rank, () => random.below(rank > 2 ? 3 : 7) - (rank > 2 ? 1 : 3)),
        weight: 1 + random.below(5),
      }));
      const mode = random.pick(["constant", "wrap", "nearest", "reflect"]);
      const grid = gridOf(shape, () => random.between(1, 2), Type);
      const kernel = (a) =>
        taps.reduce((sum, { offsets, weight }) => p.add(sum, a.at(...offsets).mul(weight)), 0);
      const expected = plainSweep(
        grid,
        taps,
        mode,
        -1,
        Type === Float32Array ? Math.fround : (x) => x,
      );
      expect(
        p.stencil(kernel, { mode, cval: -1, instructionSet })(grid).data,
        `seed ${seed}`,
      ).toEqual(expected);
    }
  });
});

const PEERS = `
import numba, numpy as np, scipy.ndimage
a, b, line = np.reshape(data["a"], (6, 11)), np.reshape(data["b"], (7, 12)), np.array(data["line"])
weights = np.array([2., 3.])
def moving(a):
    total = 0.
    for i in range(-4, 1):
        total += a[i]
    return total / 5
result = [
    numba.stencil(lambda a: 0.25 * (a[0, 1] + a[1, 0] + a[0, -1] + a[-1, 0]))(a),
    numba.stencil(lambda a, b, k: a[2, 1] * k - b[0, -3], cval=1.5)(a, b, 3.),
    numba.stencil(moving, neighborhood=((-4, 0),))(line),
    numba.stencil(lambda a, w: a[-1] * w[0] + a[0] * w[1], standard_indexing=("w",))(line, weights),
] + [scipy.ndimage.correlate1d(line, [1, 0, 0, 0, 2], mode=mode) for mode in ("wrap", "nearest", "reflect")]`;

describeWith([pythonModule("numba"), pythonModule("scipy")], "stencils", () => {
  it("agree with numba's, and at the other borders with SciPy's", () => {
    const random = seededRandom(4);
    const numbers = {
      a: randomList(random, 66),
      b: randomList(random, 84),
      line: randomList(random, 21),
    };
    const [a, b, { line }] = [p.tensor(numbers.a, [6, 11]), p.tensor(numbers.b, [7, 12]), numbers];
    const results = [
      p.stencil((a) => a.at(0, 1).add(a.at(1, 0)).add(a.at(0, -1)).add(a.at(-1, 0)).mul(0.25))(a),
      p.stencil((a, b, k) => a.at(2, 1).mul(k).sub(b.at(0, -3)), { cval: 1.5 })(a, b, 3),
      p.stencil((a) => p.loop(5, 0, (total, i) => total.add(a.at(i.sub(4)))).div(5), {
        neighborhood: [[-4, 0]],
      })(line),
      p.stencil(
        (a, w) =>
          a
            .at(-1)
            .mul(w.at(0))
            .add(a.at(0).mul(w.at(1))),
        { standardIndexing: [1] },
      )(line, [2, 3]),
      ...["wrap", "nearest", "reflect"].map((mode) =>
        p.stencil((a) => a.at(-2).add(a.at(2).mul(2)), { mode })(line),
      ),
    ];
    expectClose(p.evaluate(results), python(PEERS, numbers), 1e-15);
  });
});

describe("a stencil", () => {
  const difference = p.stencil((a) => a.at(0, 0).sub(a.at(1, 0)), { cval: 7 });

  it("writes cval to the border of a given output", () => {
    const output = gridOf([3, 2], () => 9);
    expect(
      difference.into(
        output,
        gridOf([3, 2], (i) => i * i),
      ),
    ).toBe(output);
    expect([...output.data]).toEqual([-4, -8, -12, -16, 7, 7]);
  });

  it("infers its neighbourhood from offsets that are computed", () => {
    const [c, d] = [3, 4];
    const shifted = p.stencil((a) => a.at(1 - c).add(a.at(-c + d)));
    expect([...shifted([1, 2, 3, 4, 5]).data]).toEqual([0, 0, 5, 7, 0]);
    expect(shifted.neighborhood).toEqual([[-2, 1]]);
  });

  it("asks for the neighbourhood when an offset is traced", () => {
    const kernel = (a, k) => a.at(k);
    expect(() => p.stencil(kernel)([1, 2, 3], 1)).toThrow(/traced value.*\{ neighborhood:/);
    const shift = p.stencil(kernel, { neighborhood: [[-1, 1]], mode: "wrap" });
    expect([-1, 0, 1, 5].map((k) => [...shift([1, 2, 3], k).data])).toEqual([
      [3, 1, 2],
      [1, 2, 3],
      [2, 3, 1],
      [2, 3, 1],
    ]);
  });

  it("gives cval everywhere in an array smaller than its neighbourhood", () => {
    expect([...difference(gridOf([1, 3], () => 1)).data]).toEqual([7, 7, 7]);
  });

  it("is right when the output overlaps the input, or has another precision", () => {
    const sum = p.stencil((a) => a.at(-1).add(a.at(1)));
    const memory = Float64Array.from(listOf(60, (i) => i * i));
    const expected = sum(memory.slice(0, 50)).data;
    expect(sum.into(new Float32Array(50), memory.subarray(0, 50))).toEqual(
      Float32Array.from(expected),
    );
    expect(sum.into(memory.subarray(3, 53), memory.subarray(0, 50))).toEqual(expected);
  });

  it("has a gradient, in a variable and in data that it has already run on", () => {
    const product = p.stencil((a) => a.at(-1).mul(a.at(0)));
    const data = p.tensor(Float64Array.of(1, 2, 3, 4));
    for (const x of [p.variable(data), data]) {
      const once = product(x);
      const total = product(once).sum();
      expect(p.evaluate([total, p.grad(total, x), p.grad(total, once)])).toEqual([
        84,
        [12, 48, 52, 18],
        [2, 6, 14, 6],
      ]);
    }
  });

  it("says so when data has been through too many calls to differentiate", () => {
    const copy = p.stencil((a) => a.at(0).mul(1.5));
    const start = p.tensor(Float64Array.of(1, 2));
    const late = listOf(600, () => 0).reduce((grid) => copy(grid), start);
    expect(() => p.grad(late.sum(), start)).toThrow(/too many calls/);
    expect(p.evaluate(p.grad(copy(late).sum(), late))).toEqual([1.5, 1.5]);
  });

  it.each([
    [() => difference([1, 2]), /has 1 axes, so at\(\) needs 1 offsets, but got 2/],
    [() => difference(3), /first argument must be an array/],
    [
      () =>
        difference.into(
          gridOf([2, 3], () => 0),
          gridOf([3, 2], () => 0),
        ),
      /shape \[3, 2\], but the output has shape \[2, 3\]/,
    ],
    [
      () =>
        difference.into(
          [0],
          gridOf([1, 1], () => 0),
        ),
      /writes to a typed array/,
    ],
    [
      () => p.stencil((a, b) => b.at(0))([1, 2, 3], [1]),
      /shape \[1\], which does not cover .* \[3\]/,
    ],
    [() => p.stencil((a) => a.at(0.5))([1]), /whole number, but got 0.5/],
    [() => p.stencil((a) => a.at(2), { neighborhood: [[-1, 1]] })([1]), /\[2\] lie outside/],
    [() => p.stencil((a) => a.at(0), { mode: "mirror" }), /mode must be one of constant, wrap/],
    [() => p.stencil((a) => a.at(0), { cvall: 1 }), /Unknown option "cvall"/],
  ])("names a mistake: %s", (mistake, message) => expect(mistake).toThrow(message));
});

describe("a kernel that reads traced values from outside", () => {
  const data = () => p.tensor(Float64Array.of(1, 2, 3));

  it("follows a variable", () => {
    const k = p.variable(2);
    const total = p
      .stencil((a) => a.at(0).mul(k))(data())
      .sum();
    const target = new p.Target();
    target.compile(total);
    target.writeValue(k, 10);
    target.run();
    expect(target.readValue([total, p.grad(total, k)])).toEqual([60, 6]);
  });

  it("can write into data that it reads", () => {
    const table = gridOf([100], (i) => i);
    const reversed = gridOf([100], (i) => 99 - i);
    p.stencil((a) => table.at(a.at(0))).into(table, reversed);
    expect(table.data).toEqual(reversed.data);
  });

  it("follows a loop's carry", () => {
    const step = (c) =>
      p
        .stencil((a) => a.at(0).mul(c))(data())
        .sum();
    expect(p.evaluate(p.loop(2, 1, step))).toBe(36);
  });

  it("runs at once on data, and can be differentiated in it", () => {
    const weights = p.tensor(Float64Array.of(10, 20));
    const result = p.stencil((a) => a.at(0).mul(weights.at(1)))(data());
    expect([...result.data]).toEqual([20, 40, 60]);
    expect(p.evaluate(p.grad(result.sum(), weights))).toEqual([0, 6]);
  });
});
