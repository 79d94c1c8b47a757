/** A 16-32-32-1 perceptron with the activation x / (1 + |x|): its value and its weight gradient. */
import type { Vector } from "../../../src/index.js";
import { patchlab } from "../../support/library.js";
import { scattered, type Workload } from "./workload.js";

const { abs, grad, tensor } = patchlab;

const INPUTS = 16;
const HIDDEN = 32;

function layer(weights: Vector, x: Vector): Vector {
  const sums = tensor(weights, [HIDDEN, x.length]).matmul(x);
  return sums.div(abs(sums).add(1));
}

const first = new Float64Array(HIDDEN);
const second = new Float64Array(HIDDEN);
const firstSlopes = new Float64Array(HIDDEN);
const secondSlopes = new Float64Array(HIDDEN);
const firstAdjoints = new Float64Array(HIDDEN);

function forward(
  weights: Float64Array,
  x: Float64Array,
  y: Float64Array,
  slopes: Float64Array,
): void {
  for (let row = 0; row < HIDDEN; row++) {
    let sum = 0;
    for (let k = 0; k < x.length; k++) sum += weights[row * x.length + k] * x[k];
    const shrink = 1 / (1 + Math.abs(sum));
    y[row] = sum * shrink;
    slopes[row] = shrink * shrink;
  }
}

export const mlp: Workload = {
  name: "mlp",
  description: "value and weight gradient of a 16-32-32-1 perceptron",
  inputs: [
    scattered(INPUTS, 3),
    scattered(HIDDEN * INPUTS, 4, 0.4),
    scattered(HIDDEN * HIDDEN, 5, 0.3),
    scattered(HIDDEN, 6, 0.5),
  ],

  trace(x, w1, w2, w3) {
    const value = w3.dot(layer(w2, layer(w1, x)));
    return [value, ...grad(value, [w1, w2, w3])];
  },

  byHand:
    (output, [x, w1, w2, w3]) =>
    () => {
      const secondStart = 1 + HIDDEN * INPUTS;
      const thirdStart = secondStart + HIDDEN * HIDDEN;
      forward(w1, x, first, firstSlopes);
      forward(w2, first, second, secondSlopes);
      firstAdjoints.fill(0);
      let value = 0;
      for (let row = 0; row < HIDDEN; row++) {
        value += w3[row] * second[row];
        output[thirdStart + row] = second[row];
        const adjoint = w3[row] * secondSlopes[row];
        for (let k = 0; k < HIDDEN; k++) {
          output[secondStart + row * HIDDEN + k] = adjoint * first[k];
          firstAdjoints[k] += adjoint * w2[row * HIDDEN + k];
        }
      }
      for (let row = 0; row < HIDDEN; row++) {
        const adjoint = firstAdjoints[row] * firstSlopes[row];
        for (let k = 0; k < INPUTS; k++) output[1 + row * INPUTS + k] = adjoint * x[k];
      }
      output[0] = value;
    },
};
