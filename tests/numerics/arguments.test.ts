import { expect, it } from "vitest";
import * as p from "../../src/index.js";

const rows = [
  [1, 2],
  [3, 6],
];
const q = p.Quaternion.identity();

it("mean uses a tensor's axis", () => {
  const m = p.variable(rows);
  expect(p.evaluate([p.mean(m), p.mean(m, 0), p.mean(m, 1, { keepDims: true })])).toEqual([
    3,
    [2, 4],
    [[1.5], [4.5]],
  ]);
  expect(() => p.mean(m, 0, { keepdims: true })).toThrow(/\{ keepDims \}, but got "keepdims"/);
});

it.each([
  () => p.mean([1, 2], 0),
  () => p.median(p.tensor(rows), 0),
  () => p.sort([1, 2], (a, b) => b - a),
  () => p.argsort([1, 2], true),
  () => p.random(1, 2, 3),
  () => p.linspace(0, 1, 5, false),
  () => p.interp(0, [0], [1], 5),
  () => p.rungeKutta4((t, y) => y, 0, 1, 0.1, 100),
  () => p.Quaternion.fromEuler(0, 0, 0, "zyx"),
  () => p.Quaternion.fromAxisAngle([0, 0, 1], 90, { degrees: true }),
  () => q.toEuler("zyx"),
  () => q.mul(q, q),
])("an extra argument is refused: %s", (call) => {
  expect(call).toThrow(/takes no further argument/);
});

it("the index that map passes is no extra argument", () => {
  expect(rows.map(p.mean)).toEqual([1.5, 4.5]);
  expect(rows.map(p.sort)).toEqual(rows);
  expect(p.evaluate([p.tensor(rows), p.tensor(rows)].map(p.mean))).toEqual([3, 3]);
  expect(p.evaluate([[0, 0, 0]].map(p.Quaternion.fromRotationVector))).toEqual([[1, 0, 0, 0]]);
});
