/** One step of a Kalman filter with six states, three measurements and dense matrices. */
import type { Tensor } from "../../../src/index.js";
import { patchlab } from "../../support/library.js";
import { scattered, type Workload } from "./workload.js";

const { div, eye, tensor } = patchlab;

const STATES = 6;
const SENSORS = 3;
const PROCESS_NOISE = 0.01;
const SENSOR_NOISE = 0.25;

/** By cofactors, since the pivoting of `inverse` takes selects, which some peers do badly. */
function symmetricInverse(matrix: Tensor): Tensor {
  const [a, b, c] = [0, 1, 2].map((i) => matrix.row(i));
  const cofactors = [b.cross(c), c.cross(a), a.cross(b)];
  return tensor(cofactors).mul(div(1, a.dot(cofactors[0])));
}

/** Writes a · bᵀ, where the rows of both have `inner` elements. */
function multiplyInto(result: Float64Array, a: Float64Array, b: Float64Array, inner: number): void {
  for (let i = 0, at = 0; i < a.length; i += inner) {
    for (let j = 0; j < b.length; j += inner) {
      let sum = 0;
      for (let k = 0; k < inner; k++) sum += a[i + k] * b[j + k];
      result[at++] = sum;
    }
  }
}

/** Writes the inverse of a symmetric 3 × 3 matrix. */
function invertInto(result: Float64Array, m: Float64Array): void {
  result[0] = m[4] * m[8] - m[5] * m[5];
  result[1] = result[3] = m[2] * m[5] - m[1] * m[8];
  result[2] = result[6] = m[1] * m[5] - m[2] * m[4];
  result[4] = m[0] * m[8] - m[2] * m[2];
  result[5] = result[7] = m[1] * m[2] - m[0] * m[5];
  result[8] = m[0] * m[4] - m[1] * m[1];
  const scale = 1 / (m[0] * result[0] + m[1] * result[1] + m[2] * result[2]);
  for (let k = 0; k < 9; k++) result[k] *= scale;
}

const predicted = new Float64Array(STATES);
const product = new Float64Array(STATES * STATES);
const spread = new Float64Array(STATES * STATES);
const cross = new Float64Array(STATES * SENSORS);
const gain = new Float64Array(STATES * SENSORS);
const innovation = new Float64Array(SENSORS * SENSORS);
const weights = new Float64Array(SENSORS * SENSORS);
const surprise = new Float64Array(SENSORS);

const nearIdentity = (offDiagonal: (i: number, j: number) => number): number[] =>
  Array.from({ length: STATES * STATES }, (_, k) => {
    const [i, j] = [Math.floor(k / STATES), k % STATES];
    return Number(i === j) + 0.1 * offDiagonal(i, j);
  });

export const kalman: Workload = {
  name: "kalman",
  description: "one step of a six-state Kalman filter",
  inputs: [
    scattered(STATES, 8),
    nearIdentity((i, j) => Math.cos(i * j + 1)),
    nearIdentity((i, j) => Math.sin(7 * i + j * j)),
    scattered(SENSORS * STATES, 9),
    scattered(SENSORS, 10),
  ],

  trace(state, covariance, transition, observation, measurement) {
    const p = tensor(covariance, [STATES, STATES]);
    const f = tensor(transition, [STATES, STATES]);
    const h = tensor(observation, [SENSORS, STATES]);
    const x = f.matmul(state);
    const prior = f.matmul(p).matmul(f.T).add(eye(STATES).mul(PROCESS_NOISE));
    const ph = prior.matmul(h.T);
    const k = ph.matmul(symmetricInverse(h.matmul(ph).add(eye(SENSORS).mul(SENSOR_NOISE))));
    return [x.add(k.matmul(measurement.sub(h.matmul(x)))), prior.sub(k.matmul(ph.T))];
  },

  byHand:
    (output, [state, covariance, transition, observation, measurement]) =>
    () => {
      multiplyInto(predicted, transition, state, STATES);
      multiplyInto(product, transition, covariance, STATES);
      multiplyInto(spread, product, transition, STATES);
      for (let i = 0; i < STATES; i++) spread[i * (STATES + 1)] += PROCESS_NOISE;
      multiplyInto(cross, spread, observation, STATES);
      for (let i = 0; i < SENSORS; i++) {
        for (let j = 0; j < SENSORS; j++) {
          let sum = i === j ? SENSOR_NOISE : 0;
          for (let k = 0; k < STATES; k++)
            sum += observation[i * STATES + k] * cross[k * SENSORS + j];
          innovation[i * SENSORS + j] = sum;
        }
      }
      invertInto(weights, innovation);
      multiplyInto(gain, cross, weights, SENSORS);
      multiplyInto(surprise, observation, predicted, STATES);
      for (let i = 0; i < SENSORS; i++) surprise[i] = measurement[i] - surprise[i];
      multiplyInto(output, gain, surprise, SENSORS);
      for (let i = 0; i < STATES; i++) output[i] += predicted[i];
      multiplyInto(product, gain, cross, SENSORS);
      for (let k = 0; k < STATES * STATES; k++) output[STATES + k] = spread[k] - product[k];
    },
};
