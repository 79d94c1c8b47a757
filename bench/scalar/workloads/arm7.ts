/** Forward kinematics of a seven-joint arm: the tip's position, and its Jacobian in the angles. */
import { patchlab } from "../../support/library.js";
import { scattered, type Workload } from "./workload.js";

const { cos, grad, sin, vector } = patchlab;

const JOINTS = 7;
/** Denavit-Hartenberg parameters. Every twist is a quarter turn, one way or the other. */
const OFFSETS = [0.35, 0.05, 0.4, 0.05, 0.4, 0.05, 0.15];
const LENGTHS = [0.05, 0.02, 0.08, 0.08, 0.02, 0.09, 0.03];
const TWISTS = [-1, 1, 1, -1, -1, 1, 1];

const frame = new Float64Array(9);
const axes = new Float64Array(3 * JOINTS);
const origins = new Float64Array(3 * JOINTS);

export const arm7: Workload = {
  name: "arm7",
  description: "position and Jacobian of a seven-joint arm",
  inputs: [scattered(JOINTS, 7, 2.5)],

  trace(angles) {
    let [x, y, z] = [vector([1, 0, 0]), vector([0, 1, 0]), vector([0, 0, 1])];
    let tip = vector([0, 0, 0]);
    for (let joint = 0; joint < JOINTS; joint++) {
      const [c, s] = [cos(angles[joint]), sin(angles[joint])];
      const along = x.mul(c).add(y.mul(s));
      const across = y.mul(c).sub(x.mul(s));
      tip = tip.add(z.mul(OFFSETS[joint])).add(along.mul(LENGTHS[joint]));
      [x, y, z] = [along, z.mul(TWISTS[joint]), across.mul(-TWISTS[joint])];
    }
    return [tip, ...[...tip].map((coordinate) => grad(coordinate, angles))];
  },

  // By hand, a column of the Jacobian is the joint's axis crossed with its lever.
  byHand:
    (output, [angles]) =>
    () => {
      for (let k = 0; k < 9; k++) frame[k] = k % 4 === 0 ? 1 : 0;
      output[0] = output[1] = output[2] = 0;
      for (let joint = 0; joint < JOINTS; joint++) {
        const c = Math.cos(angles[joint]);
        const s = Math.sin(angles[joint]);
        for (let k = 0; k < 3; k++) {
          const along = frame[k] * c + frame[3 + k] * s;
          const across = frame[3 + k] * c - frame[k] * s;
          const axis = (axes[3 * joint + k] = frame[6 + k]);
          origins[3 * joint + k] = output[k];
          output[k] += axis * OFFSETS[joint] + along * LENGTHS[joint];
          frame[k] = along;
          frame[3 + k] = axis * TWISTS[joint];
          frame[6 + k] = -across * TWISTS[joint];
        }
      }
      for (let joint = 0, at = 0; joint < JOINTS; joint++, at += 3) {
        const x = output[0] - origins[at];
        const y = output[1] - origins[at + 1];
        const z = output[2] - origins[at + 2];
        output[3 + joint] = axes[at + 1] * z - axes[at + 2] * y;
        output[3 + JOINTS + joint] = axes[at + 2] * x - axes[at] * z;
        output[3 + 2 * JOINTS + joint] = axes[at] * y - axes[at + 1] * x;
      }
    },
};
