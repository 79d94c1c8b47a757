/**
 * The UR5. The table, the masses and their centres are the maker's. It gives no moments of inertia,
 * so those are the ones of solid cylinders of about the links' sizes.
 */
import { drum } from "../../pictures/space/primitives.js";
import { DARK, PALE } from "../looks.js";
import type { Description } from "../model/description.js";
import { describeTable, type DHRow } from "../model/dh.js";
import { dressed } from "./dress.js";

const QUARTER = Math.PI / 2;
const [X, Y, Z] = [0, 1, 2];
const [CAP, TUBE] = ["#6fb1e0", "#b4bac3"];

function cylinder(mass: number, radius: number, length: number, axis: number): DHRow {
  const across = (mass * (3 * radius ** 2 + length ** 2)) / 12;
  return { mass, inertia: [across, across, across].with(axis, (mass * radius ** 2) / 2) };
}

export function ur5(): Description {
  // prettier-ignore
  const rows = [
    { d: 0.089159, alpha: QUARTER, centerOfMass: [0, -0.02561, 0.00193], ...cylinder(3.7, 0.06, 0.15, Y) },
    { a: -0.425, centerOfMass: [0.2125, 0, 0.11336], ...cylinder(8.393, 0.06, 0.55, X) },
    { a: -0.39225, centerOfMass: [0.15, 0, 0.0265], ...cylinder(2.33, 0.045, 0.49, X) },
    { d: 0.10915, alpha: QUARTER, centerOfMass: [0, -0.0018, 0.01634], ...cylinder(1.219, 0.04, 0.11, Z) },
    { d: 0.09465, alpha: -QUARTER, centerOfMass: [0, 0.0018, 0.01634], ...cylinder(1.219, 0.04, 0.11, Z) },
    { d: 0.0823, centerOfMass: [0, 0, -0.001159], ...cylinder(0.1897, 0.0375, 0.033, Z) },
  ].map((row) => ({ ...row, limits: [-2 * Math.PI, 2 * Math.PI] }));
  const home = [Math.PI, -QUARTER, QUARTER, -QUARTER, -QUARTER, 0];
  // prettier-ignore
  return dressed(describeTable(rows, { name: "UR5" }), home, [
    [drum([0, 0, 0], [0, 0, 0.026], 0.075, DARK)],
    [drum([0, -0.064, 0], [0, 0.062, 0], 0.06, PALE), drum([0, 0, 0], [0, 0, 0.07], 0.057, PALE), drum([0, 0.05, 0], [0, 0.074, 0], 0.055, CAP)],
    [...[0, 0.425].flatMap((x) => [drum([x, 0, 0.07], [x, 0, 0.198], 0.06, PALE), drum([x, 0, 0.186], [x, 0, 0.21], 0.055, CAP)]), drum([0, 0, 0.136], [0.425, 0, 0.136], 0.044, TUBE)],
    [drum([0.39225, 0, -0.036], [0.39225, 0, 0.07], 0.056, PALE), drum([0, 0, 0.016], [0.39225, 0, 0.016], 0.036, TUBE), drum([0, 0, -0.034], [0, 0, 0.062], 0.04, PALE), drum([0, 0, -0.044], [0, 0, -0.024], 0.036, CAP)],
    [drum([0, -0.048, 0], [0, 0, 0], 0.037, PALE), drum([0, 0, -0.048], [0, 0, 0.047], 0.04, PALE), drum([0, 0, -0.058], [0, 0, -0.038], 0.036, CAP)],
    [drum([0, 0.048, 0], [0, 0, 0], 0.037, PALE), drum([0, 0, -0.048], [0, 0, 0.049], 0.04, PALE), drum([0, 0, -0.058], [0, 0, -0.038], 0.036, CAP)],
    [drum([0, 0, -0.034], [0, 0, 0], 0.034, DARK)],
  ]);
}
