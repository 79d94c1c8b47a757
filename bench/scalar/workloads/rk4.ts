/** The Lorenz system, integrated by the classical Runge-Kutta method. */
import type { Vector } from "../../../src/index.js";
import { patchlab } from "../../support/library.js";
import type { Workload } from "./workload.js";

const { sub, vector } = patchlab;

const STEPS = 100;
const DT = 0.01;
const SIGMA = 10;
const RHO = 28;
const BETA = 8 / 3;

function lorenz([x, y, z]: Vector): Vector {
  return vector([y.sub(x).mul(SIGMA), x.mul(sub(RHO, z)).sub(y), x.mul(y).sub(z.mul(BETA))]);
}

const slopeX = (x: number, y: number): number => (y - x) * SIGMA;
const slopeY = (x: number, y: number, z: number): number => x * (RHO - z) - y;
const slopeZ = (x: number, y: number, z: number): number => x * y - z * BETA;

export const rk4: Workload = {
  name: "rk4",
  description: "100 Runge-Kutta steps of the Lorenz system",
  inputs: [[1, 1, 1]],

  trace(state) {
    for (let step = 0; step < STEPS; step++) {
      const k1 = lorenz(state);
      const k2 = lorenz(state.add(k1.mul(DT / 2)));
      const k3 = lorenz(state.add(k2.mul(DT / 2)));
      const k4 = lorenz(state.add(k3.mul(DT)));
      const total = k1.add(k2.mul(2)).add(k3.mul(2)).add(k4);
      state = state.add(total.mul(DT / 6));
    }
    return [state];
  },

  // prettier-ignore
  byHand: (output, [start]) => () => {
    let x = start[0], y = start[1], z = start[2];
    for (let step = 0; step < STEPS; step++) {
      const ax = slopeX(x, y), ay = slopeY(x, y, z), az = slopeZ(x, y, z);
      const x1 = x + ax * (DT / 2), y1 = y + ay * (DT / 2), z1 = z + az * (DT / 2);
      const bx = slopeX(x1, y1), by = slopeY(x1, y1, z1), bz = slopeZ(x1, y1, z1);
      const x2 = x + bx * (DT / 2), y2 = y + by * (DT / 2), z2 = z + bz * (DT / 2);
      const cx = slopeX(x2, y2), cy = slopeY(x2, y2, z2), cz = slopeZ(x2, y2, z2);
      const x3 = x + cx * DT, y3 = y + cy * DT, z3 = z + cz * DT;
      x += (ax + bx * 2 + cx * 2 + slopeX(x3, y3)) * (DT / 6);
      y += (ay + by * 2 + cy * 2 + slopeY(x3, y3, z3)) * (DT / 6);
      z += (az + bz * 2 + cz * 2 + slopeZ(x3, y3, z3)) * (DT / 6);
    }
    output[0] = x;
    output[1] = y;
    output[2] = z;
  },
};
