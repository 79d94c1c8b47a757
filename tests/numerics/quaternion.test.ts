import { describe, expect, it } from "vitest";
import {
  grad,
  hessian,
  iif,
  mul,
  Quaternion,
  quaternion,
  sin,
  variable,
  vector,
} from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const input = (...parts) => quaternion(variable(parts));

describe.each(BACKENDS)("quaternions on %s", (_, run) => {
  const [p, q] = [input(1, 2, 3, 4), input(5, 6, 7, 8)];

  it("multiply as Hamilton's do", () => {
    expect(run([p.mul(q), mul(q, p)])).toEqual([
      [-60, 12, 30, 24],
      [-60, 20, 14, 32],
    ]);
    expect(run([mul(2, p), p.div(2), p.add(1), variable(1).sub(p)])).toEqual([
      [2, 4, 6, 8],
      [0.5, 1, 1.5, 2],
      [2, 2, 3, 4],
      [0, -2, -3, -4],
    ]);
    expectClose(run([p.mul(p.inverse()), p.mul(q).div(q)]), [
      [1, 0, 0, 0],
      [1, 2, 3, 4],
    ]);
    expectClose(run([p.pow(3), p.log().exp()]), run([p.mul(p).mul(p), p]));
    expectClose(run(input(-4, 0, 0, 0).pow(0.5)), [0, 2, 0, 0]);
    expect(run(iif(variable.bool(false), p, q.conjugate()))).toEqual([5, -6, -7, -8]);
    expectClose(run([p.norm(), p.normalize().norm(), p.dot(q)]), [Math.sqrt(30), 1, 70]);
  });

  it("have the right derivatives at the identity", () => {
    const r = variable([0, 0, 0]);
    const turn = Quaternion.fromRotationVector(r);
    expectClose(run(grad(turn.x, r)), [0.5, 0, 0]);
    expectClose(run(grad(grad(turn.w, r)[1], r)), [0, -0.25, 0]);
    expectClose(run(grad(grad(grad(turn.x, r)[0], r)[0], r)), [-0.125, 0, 0]);

    const one = input(1, 0, 0, 0);
    expectClose(run(grad(one.toRotationVector()[1], one)), [0, 0, 2, 0]);
    expectClose(run(grad(one.toEuler()[2], one)), [0, 0, 0, 2]);
    expectClose(run(grad(one.toAxisAngle().angle, one)), [0, 0, 0, 0]);
    expectClose(run(grad(Quaternion.identity().slerp(one, 0.25).z, one)), [0, 0, 0, 0.25]);
    expectClose(run(one.toAxisAngle()), { axis: [1, 0, 0], angle: 0 });
  });

  it("go to a rotation vector and back at every size of angle", () => {
    for (const angle of [1e-200, 1e-9, 0.01, 0.1993, 0.1999, 0.2001, 1, 3.14]) {
      const r = [0.6 * angle, 0, -0.8 * angle];
      expectClose(run(Quaternion.fromRotationVector(variable(r)).toRotationVector()), r, 1e-15, 0);
    }
  });

  it("keep the rotation in and near gimbal lock", () => {
    for (const side of [1, -1]) {
      for (const margin of [0, 1e-15, 1e-13, 1e-10, 1e-6]) {
        const pitch = side * (Math.PI / 2 - margin);
        const turn = Quaternion.fromEuler(variable(0.3), variable(pitch), variable(-1.1));
        const angles = run(turn.toEuler());
        expectClose(angles[1], pitch, 1e-15);
        expectClose(run(Quaternion.fromEuler(...angles).angleTo(turn)), 0);
        if (margin === 0) expectClose(angles[0], 0);
      }
    }
  });

  it("come from the matrix of a half turn", () => {
    const matrix = variable([
      [-1, 0, 0],
      [0, -1, 0],
      [0, 0, 1],
    ]);
    expectClose(run(Quaternion.fromRotationMatrix(matrix)), [0, 0, 0, 1]);
  });
});

it("refuses what quaternions do not mean", () => {
  const q = Quaternion.identity();
  expect(() => q.mul(vector([1, 2, 3]))).toThrow(/q\.rotate\(v\)/);
  expect(() => sin(q)).toThrow(/map\(\)/);
  expect(() => quaternion(1, 2, 3)).toThrow(/needs 4 elements, but got 3/);
  expect(() =>
    Quaternion.fromRotationMatrix([
      [1, 0],
      [0, 1],
    ]),
  ).toThrow(/this one is 2 × 2/);
});

it.each(BACKENDS)("the square of the angle between rotations is smooth at 0, on %s", (_, run) => {
  const start = Quaternion.fromEuler(0.3, -1, 2);
  for (const point of [
    [0, 0, 0],
    [0.02, 0, 0],
    [1, -2, 0.5],
  ]) {
    const turn = variable(point);
    const angle = start.angleTo(start.mul(Quaternion.fromRotationVector(turn)));
    const twice = listOf(3, (i) => listOf(3, (j) => (i === j ? 2 : 0)));
    expectClose(run([angle, hessian(angle.pow(2), turn)]), [Math.hypot(...point), twice]);
  }
  const zero = variable([0, 0, 0]);
  const angle = Quaternion.identity().angleTo(Quaternion.fromRotationVector(zero));
  expectClose(run([grad(angle, zero), hessian(angle.mul(angle), zero)[1]]), [
    [0, 0, 0],
    [0, 2, 0],
  ]);
});

describeWith([pythonModule("scipy")], "quaternions against SciPy", () => {
  it("agree on random rotations of any length", () => {
    const random = seededRandom(2);
    const cases = listOf(40, () => [
      randomList(random, 4),
      randomList(random, 4),
      randomList(random, 3),
      random.next(),
    ]);
    const expected = python(
      `
from scipy.spatial.transform import Rotation, Slerp
def results(p, q, v, t):
    p, q = (Rotation.from_quat(x[1:] + x[:1]) for x in (p, q))
    x, y, z, w = p.as_quat(canonical=True)
    return [p.as_matrix(), p.apply(v), (p * q).apply(v), p.as_euler("xyz"), p.as_rotvec(),
            p.as_rotvec(), (p.inv() * q).magnitude(), [w, x, y, z],
            Slerp([0, 1], Rotation.concatenate([p, q]))(t).as_matrix(),
            Rotation.from_euler("xyz", v).as_matrix(), Rotation.from_rotvec(v).as_matrix()]
result = [results(*case) for case in data]`,
      cases,
    );
    const traced = cases.map((inputs) => {
      const [a, b, v, t] = inputs.map((x) => variable(x));
      const [p, q] = [quaternion(a), quaternion(b)];
      const { axis, angle } = p.toAxisAngle();
      const turns = [p.slerp(q, t), Quaternion.fromEuler(...v), Quaternion.fromRotationVector(v)];
      return [
        p.toRotationMatrix(),
        p.rotate(v),
        p.mul(q).rotate(v),
        p.toEuler(),
        p.toRotationVector(),
        axis.mul(angle),
        p.angleTo(q),
        Quaternion.fromRotationMatrix(p.toRotationMatrix()),
        ...turns.map((turn) => turn.toRotationMatrix()),
      ];
    });
    for (const [, run] of BACKENDS) expectClose(run(traced), expected);
  });
});
