/**
 * Seeded fits and equations whose residuals or unknowns are in very different units. With
 * u = x / units, residual i is weights[i] · (a[i]·u + bends[i] · sin(c[i]·u) − y[i]).
 */
import * as p from "../../src/index.js";
import { listOf } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";

export const UNKNOWNS = 3;

/** What is out of scale: `heavy` tells the rows that are multiplied by the ratio. */
const KINDS = {
  "separate parts": { heavy: (i) => i % 3 === 1, isSeparate: true },
  "a flat constraint": { heavy: (i) => i === 1, isFlat: true },
  "a flat constraint on unknowns of any size": {
    heavy: (i) => i === 1,
    isFlat: true,
    spreadsUnits: true,
  },
  "two flat constraints": { heavy: (i) => i === 0 || i === 2, isFlat: true },
  "a curved constraint": { heavy: (i) => i === 1 },
  "a residual that nothing changes": { heavy: (i) => i === 4, isFixed: true },
  "every residual": { spreadsRows: true },
  "every unknown": { spreadsUnits: true },
  "every residual and unknown": { spreadsRows: true, spreadsUnits: true },
};

export const KIND_NAMES = Object.keys(KINDS);

export function scaledProblem(seed: number, kind: string, ratio: number, rows: number) {
  const random = seededRandom(seed);
  const { heavy = () => false, isSeparate, isFlat, isFixed, ...spreads } = KINDS[kind];
  const spread = (applies) => (applies ? ratio ** random.between(-0.5, 0.5) : 1);
  const isUsed = (i, j) => (isSeparate ? heavy(i) === (j === 0) : !(isFixed && heavy(i)));
  const matrix = () =>
    listOf(rows, (i) => listOf(UNKNOWNS, (j) => (isUsed(i, j) ? random.between(-1, 1) : 0)));
  const units = listOf(UNKNOWNS, () => spread(spreads.spreadsUnits));
  return {
    ...{ a: matrix(), c: matrix(), units },
    bends: listOf(rows, (i) => (isFlat && heavy(i) ? 0 : random.between(0, 0.5))),
    y: listOf(rows, () => random.between(-1, 1)),
    weights: listOf(rows, (i) => (heavy(i) ? ratio : spread(spreads.spreadsRows))),
    guess: units.map((unit) => (seed % 4 === 0 ? 0 : unit * random.between(-2, 2))),
  };
}

export function residualsOf({ a, c, bends, y, weights, units }) {
  return (x) => {
    const u = x.div(units);
    return a
      .matmul(u)
      .add(p.sin(c.matmul(u)).mul(bends))
      .sub(y)
      .mul(weights);
  };
}

/** How far, in u, Newton's method in 120 digits goes on from each answer, until it is clearly too far. */
export function distancesLeft(problems, answers): number[] {
  return python(
    `
from mpmath import mp, matrix, sin, cos, lu_solve, norm
mp.dps = 120
def distance(q, x):
    a, c = matrix(q["a"]), matrix(q["c"])
    u = start = matrix([mp.mpf(v) / unit for v, unit in zip(x, q["units"])])
    for _ in range(8):
        gradient, hessian = matrix(len(x), 1), matrix(len(x))
        for i, (w, b, y) in enumerate(zip(q["weights"], q["bends"], q["y"])):
            angle = (c[i, :] * u)[0]
            r = w * ((a[i, :] * u)[0] + b * sin(angle) - y)
            slopes = w * (a[i, :] + b * cos(angle) * c[i, :])
            gradient += slopes.T * r
            hessian += slopes.T * slopes - c[i, :].T * c[i, :] * (r * w * b * sin(angle))
        step = lu_solve(hessian, gradient)
        u = u - step
        if norm(u - start) > 0.01 or norm(step) < 1e-60: break
    return norm(u - start)
result = [distance(q, x) for q, x in zip(data["problems"], data["answers"])]`,
    { problems, answers },
  );
}
