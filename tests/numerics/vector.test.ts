import { describe, expect, it } from "vitest";
import { grad, tensor, variable, vector } from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

describe.each(BACKENDS)("vectors on %s", (_, run) => {
  const v = variable([3, -1, 4, 1, 5]);

  it("slices, joins and maps", () => {
    expect(run(v.slice(1, -1))).toEqual([-1, 4, 1]);
    expect(run(v.slice(0, undefined, 2))).toEqual([3, 4, 5]);
    expect(run(v.reverse().with(-1, 9))).toEqual([5, 1, 4, -1, 9]);
    expect(run(v.slice(3).concat(7, [8], v[0], v.slice(0, 1)))).toEqual([1, 5, 7, 8, 3, 3]);
    expect(run(v.map((x, i) => x.mul(i)))).toEqual([0, -1, 8, 3, 20]);
  });

  it("reduces", () => {
    expect(run([v.sum(), v.product(), v.mean(), v.min(), v.max()])).toEqual([12, -60, 2.4, -1, 5]);
    expect(run([v.gt(0).all(), v.gt(-2).all(), v.gt(4).any(), v.gt(5).any()])).toEqual([
      false,
      true,
      true,
      false,
    ]);
    expect(run(v.gt(0).sum())).toBe(4);
    expect(run([vector([]).sum(), vector([]).product()])).toEqual([0, 1]);
  });

  it("clamps a traced index", () => {
    expect(run([-3, 0, 2, 4, 9].map((i) => v.at(variable.int(i))))).toEqual([3, 3, 4, 5, 5]);
  });

  it("takes a tensor with one axis for a vector", () => {
    expect(run(v.slice(0, 2).dot(tensor([2, 1])))).toBe(5);
  });

  it("has no singularity at the zero vector", () => {
    const zero = variable([0, 0, 0]);
    expectClose(run(grad(zero.magnitude(), zero)), [0, 0, 0], 0);
    expectClose(run(grad(zero.distanceTo([0, 0, 0]), zero)), [0, 0, 0], 0);
    expectClose(
      run([zero.normalize(), v.slice(2).projectOnto(zero)]),
      [
        [0, 0, 0],
        [0, 0, 0],
      ],
      0,
    );
    expect(run(variable([NaN, 1]).magnitude())).toBeNaN();
  });

  it("measures angles near 0 and π to full precision", () => {
    const x = variable([2, 0, 0]);
    expectClose(run(x.angleTo([1, 1e-11, 0])), 1e-11, 1e-15, 0);
    expectClose(run(x.angleTo([-1, 1e-11, 0])), Math.PI - 1e-11, 3e-16);
    expectClose(run(grad(x.angleTo([1, 0, 0]), x)), [0, 0, 0], 0);
  });

  it("rotates in the plane and interpolates", () => {
    expectClose(run(variable([2, 1]).rotate(Math.PI / 2)), [-1, 2]);
    expect(run(variable([2, 1]).lerp([4, 5], 0.25))).toEqual([2.5, 2]);
  });
});

describe("a vector's elements", () => {
  it("index and destructure as an array's do, at any length", () => {
    for (const length of [3, 5000]) {
      const v = vector(listOf(length, (i) => i));
      const [first, second] = v;
      expect(first).toBe(v[0]);
      expect(second).toBe(v.at(1));
      expect(v[length - 1].node.constant).toBe(length - 1);
      expect(v[length]).toBeUndefined();
    }
    expect(vector([1])[2]).toBeUndefined();
  });

  it("refuse what makes no sense, and say why", () => {
    const v = variable([1, 2]);
    expect(() => (v[0] = 1)).toThrow(/v\.with\(0/);
    expect(() => v.at(2)).toThrow(/length 2 has no element 2/);
    expect(() => v.add(vector([1, 2, 3]))).toThrow(/\[2\] and \[3\]/);
    expect(() => v.cross([1, 2, 3])).toThrow(/needs 3 elements, but got 2/);
    expect(() => v.dot(3)).toThrow(/Expected a vector or an array, but got 3/);
    expect(() => v.slice(0, 2, -1)).toThrow(/reverse/);
    expect(() => vector([]).max()).toThrow(/empty vector has no maximum/);
  });
});

describeWith([pythonModule("scipy")], "vectors against NumPy and SciPy", () => {
  it("agree on random inputs", () => {
    const random = seededRandom(1);
    const cases = listOf(20, () => [
      randomList(random, 3),
      randomList(random, 3),
      random.between(-7, 7),
    ]);
    const expected = python(
      `
import numpy as np
from numpy.linalg import norm
from scipy.spatial.transform import Rotation
def results(a, b, angle):
    a, b = np.array(a), np.array(b)
    return [a @ b, np.cross(a, b), norm(a), a / norm(a), norm(a - b), a @ b / norm(b),
            b * (a @ b) / (b @ b), np.arctan2(norm(np.cross(a, b)), a @ b),
            Rotation.from_rotvec(angle * b / norm(b)).apply(a)]
result = [results(*case) for case in data]`,
      cases,
    );
    const traced = cases.map((inputs) => {
      const [a, b, angle] = inputs.map((x) => variable(x));
      return [
        a.dot(b),
        a.cross(b),
        a.magnitude(),
        a.normalize(),
        a.distanceTo(b),
        a.componentAlong(b),
        a.projectOnto(b),
        a.angleTo(b),
        a.rotateAbout(b, angle),
      ];
    });
    for (const [, run] of BACKENDS) expectClose(run(traced), expected);
  });
});
