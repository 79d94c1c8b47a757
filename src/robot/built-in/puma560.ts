/** The Puma 560 on its pedestal, with the figures that Corke's Robotics Toolbox has gathered. Its motors are left out. */
import { capsule, drum } from "../../pictures/space/primitives.js";
import { ACCENT, DARK, PALE } from "../looks.js";
import type { Description } from "../model/description.js";
import { describeTable } from "../model/dh.js";
import { dressed } from "./dress.js";

const QUARTER = Math.PI / 2;
const degrees = (...limits: number[]): number[] => limits.map((end) => (end * Math.PI) / 180);

export function puma560(): Description {
  // prettier-ignore
  const rows = [
    { d: 0.67183, alpha: QUARTER, limits: degrees(-160, 160), inertia: [0, 0.35, 0] },
    { a: 0.4318, limits: degrees(-45, 225), mass: 17.4, centerOfMass: [-0.3638, 0.006, 0.2275], inertia: [0.13, 0.524, 0.539] },
    { a: 0.0203, d: 0.15005, alpha: -QUARTER, limits: degrees(-225, 45), mass: 4.8, centerOfMass: [-0.0203, -0.0141, 0.07], inertia: [0.066, 0.086, 0.0125] },
    { d: 0.4318, alpha: QUARTER, limits: degrees(-110, 170), mass: 0.82, centerOfMass: [0, 0.019, 0], inertia: [0.0018, 0.0013, 0.0018] },
    { alpha: -QUARTER, limits: degrees(-100, 100), mass: 0.34, inertia: [0.0003, 0.0004, 0.0003] },
    { limits: degrees(-266, 266), mass: 0.09, centerOfMass: [0, 0, 0.032], inertia: [0.00015, 0.00015, 0.00004] },
  ];
  const home = [0, QUARTER / 2, -Math.PI, 0, QUARTER / 2, 0];
  // prettier-ignore
  return dressed(describeTable(rows, { name: "Puma 560" }), home, [
    [drum([0, 0, 0], [0, 0, 0.035], 0.17, DARK), drum([0, 0, 0.02], [0, 0, 0.58], 0.08, PALE)],
    [drum([0, -0.1, 0], [0, 0, 0], 0.083, DARK), drum([0, 0, -0.1], [0, 0, 0.19], 0.083, PALE)],
    [drum([-0.4318, 0, 0.19], [-0.4318, 0, 0.3], 0.115, ACCENT), capsule([-0.4318, 0, 0.245], [0, 0, 0.245], 0.052, PALE), drum([0, 0, 0.19], [0, 0, 0.3], 0.075, ACCENT)],
    [drum([-0.0203, -0.04, 0], [-0.0203, 0.045, 0], 0.07, PALE), capsule([-0.01, 0, 0], [0, 0, 0.33], 0.04, PALE)],
    [drum([0, -0.085, 0], [0, -0.02, 0], 0.041, DARK)],
    [drum([0, -0.036, 0], [0, 0.036, 0], 0.033, ACCENT)],
    [drum([0, 0, 0.02], [0, 0, 0.056], 0.022, DARK)],
  ]);
}
