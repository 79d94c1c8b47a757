/**
 * The Panda. The table and the limits are the maker's. The masses are those identified by Gaz,
 * Cognetti, Oliva, Robuffo Giordano and De Luca (2019), as in the maker's URDF.
 */
import { capsule, drum } from "../../pictures/space/primitives.js";
import { DARK, PALE } from "../looks.js";
import type { Description } from "../model/description.js";
import { describeTable, type DHRow } from "../model/dh.js";
import { dressed } from "./dress.js";

const QUARTER = Math.PI / 2;

// prettier-ignore
const TABLE: DHRow[] = [
  { d: 0.333, limits: [-2.8973, 2.8973], mass: 4.970684, centerOfMass: [0.003875, 0.002081, -0.04762],
    inertia: [0.70337, 0.70661, 0.009117, -0.000139, 0.006772, 0.019169] },
  { alpha: -QUARTER, limits: [-1.7628, 1.7628], mass: 0.646926, centerOfMass: [-0.003141, -0.02872, 0.003495],
    inertia: [0.007962, 0.02811, 0.025995, -0.003925, 0.010254, 0.000704] },
  { alpha: QUARTER, d: 0.316, limits: [-2.8973, 2.8973], mass: 3.228604, centerOfMass: [0.027518, 0.039252, -0.066502],
    inertia: [0.037242, 0.036155, 0.01083, -0.004761, -0.011396, -0.012805] },
  { a: 0.0825, alpha: QUARTER, limits: [-3.0718, -0.0698], mass: 3.587895, centerOfMass: [-0.05317, 0.104419, 0.027454],
    inertia: [0.025853, 0.019552, 0.028323, 0.007796, -0.001332, 0.008641] },
  { a: -0.0825, alpha: -QUARTER, d: 0.384, limits: [-2.8973, 2.8973], mass: 1.225946, centerOfMass: [-0.011953, 0.041065, -0.038437],
    inertia: [0.035549, 0.029474, 0.008627, -0.002117, -0.004037, 0.000229] },
  { alpha: QUARTER, limits: [-0.0175, 3.7525], mass: 1.666555, centerOfMass: [0.060149, -0.014117, -0.010517],
    inertia: [0.001964, 0.004354, 0.005433, 0.000109, -0.001158, 0.000341] },
  { a: 0.088, alpha: QUARTER, limits: [-2.8973, 2.8973], mass: 0.735522, centerOfMass: [0.010517, -0.004252, 0.061597],
    inertia: [0.012516, 0.010027, 0.004815, -0.000428, -0.001196, -0.000741] },
  { d: 0.107, type: "fixed" },
];

export function panda(): Description {
  const rows = TABLE.map((row, i) => ({
    ...row,
    name: `panda_joint${i + 1}`,
    link: `panda_link${i + 1}`,
  }));
  const table = describeTable(rows, { modified: true, name: "Panda", root: "panda_link0" });
  const home = [0, -QUARTER / 2, 0, -1.5 * QUARTER, 0, QUARTER, QUARTER / 2];
  // prettier-ignore
  return dressed(table, home, [
    [drum([0, 0, 0], [0, 0, 0.03], 0.1, DARK), drum([0, 0, 0.02], [0, 0, 0.135], 0.072, PALE), drum([0, 0, 0.13], [0, 0, 0.15], 0.06, DARK)],
    [capsule([0, 0, -0.17], [0, -0.045, -0.02], 0.055, PALE), drum([0, -0.11, 0], [0, -0.003, 0], 0.06, PALE), drum([0, -0.118, 0], [0, 0.118, 0], 0.046, DARK)],
    [drum([0, 0, 0.003], [0, 0, 0.11], 0.06, PALE), capsule([0, -0.02, 0.045], [0, -0.16, 0], 0.055, PALE), drum([0, -0.18, 0], [0, -0.2, 0], 0.057, DARK)],
    [capsule([0, 0, -0.09], [0.075, 0.04, -0.01], 0.052, PALE), drum([0.0825, 0.003, 0], [0.0825, 0.1, 0], 0.055, PALE), drum([0.0825, -0.108, 0], [0.0825, 0.108, 0], 0.042, DARK)],
    [drum([0, 0, 0.003], [0, 0, 0.1], 0.055, PALE), capsule([-0.01, 0.01, 0.04], [-0.0825, 0.095, 0], 0.052, PALE), drum([-0.0825, 0.112, 0], [-0.0825, 0.132, 0], 0.054, DARK)],
    [capsule([0, 0, -0.24], [0, 0.005, -0.2], 0.051, PALE), capsule([0, 0.015, -0.2], [0, 0.07, -0.08], 0.036, PALE), capsule([0, 0.07, -0.08], [0, 0.07, 0], 0.036, PALE),
      drum([0, 0.025, 0], [0, 0.11, 0], 0.046, PALE), drum([0, 0.015, 0], [0, 0.117, 0], 0.036, DARK)],
    [drum([0, 0, -0.018], [0, 0, 0.048], 0.045, PALE), capsule([0, 0, 0.01], [0.088, 0, 0], 0.034, PALE), drum([0.088, -0.05, 0], [0.088, 0.07, 0], 0.044, PALE)],
    [drum([0, 0, 0.048], [0, 0, 0.06], 0.038, DARK), drum([0, 0, 0.058], [0, 0, 0.092], 0.043, PALE), drum([0.03, 0, 0.075], [0.066, 0, 0.075], 0.013, DARK), drum([0, 0, 0.09], [0, 0, 0.107], 0.032, DARK)],
  ]);
}
