/** Inverse kinematics of a two-joint arm, by gradient descent. */
import { patchlab } from "../../support/library.js";
import type { Workload } from "./workload.js";

const { cos, grad, sin, vector } = patchlab;

const STEPS = 48;
const UPPER = 1.8;
const LOWER = 2;
const RATE = 0.1;
const GOAL = 0.7;

export const ik: Workload = {
  name: "ik",
  description: "48 descent steps for a two-joint arm",
  inputs: [[0, 0]],

  trace(theta) {
    const target = vector([GOAL, GOAL]);
    for (let step = 1; ; step++) {
      const both = theta[0].add(theta[1]);
      const joint = vector([cos(theta[0]), sin(theta[0])]).mul(UPPER);
      const effector = joint.add(vector([cos(both), sin(both)]).mul(LOWER));
      const error = target.sub(effector).pow(2).sum();
      theta = theta.sub(grad(error, theta).mul(RATE));
      if (step === STEPS) return [error, theta, joint];
    }
  },

  byHand:
    (output, [angles]) =>
    () => {
      let first = angles[0];
      let second = angles[1];
      for (let step = 0; step < STEPS; step++) {
        const jointX = UPPER * Math.cos(first);
        const jointY = UPPER * Math.sin(first);
        const handX = LOWER * Math.cos(first + second);
        const handY = LOWER * Math.sin(first + second);
        const missX = GOAL - (jointX + handX);
        const missY = GOAL - (jointY + handY);
        const slope = 2 * (missX * handY - missY * handX);
        first -= RATE * (slope + 2 * (missX * jointY - missY * jointX));
        second -= RATE * slope;
        output[0] = missX * missX + missY * missY;
        output[3] = jointX;
        output[4] = jointY;
      }
      output[1] = first;
      output[2] = second;
    },
};
