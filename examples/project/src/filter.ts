/** An extended Kalman filter for a pendulum, of which only the sideways position is measured. */
import { eye, jacobian, jit, sin, solve, type Tensor, type Vector, vector } from "patchlab";

const dt = 0.02;

/** The angle and its rate, one step later. */
export function swing(x: Vector): Vector {
  const rate = x[1] - 9.81 * dt * sin(x[0]);
  return vector([x[0] + rate * dt, rate]);
}

/** Takes an estimate, its covariance and a measurement, and gives the next estimate. */
export const update = jit((x: Vector, P: Tensor, z: Vector) => {
  const predicted = swing(x);
  const F = jacobian(predicted, x);
  const spread = F.matmul(P).matmul(F.T) + 1e-6 * eye(2);
  const expected = vector([sin(predicted[0])]);
  const H = jacobian(expected, predicted);
  const gain = solve(H.matmul(spread).matmul(H.T) + 1e-4 * eye(1), H.matmul(spread)).T;
  return { x: predicted + gain.matmul(z - expected), P: spread - gain.matmul(H).matmul(spread) };
});

/** Follows a pendulum that starts at `angle`, from a wrong first guess. */
export function track(angle: number, steps: number) {
  const step = jit(swing);
  let truth = [angle, 0];
  let estimate = {
    x: [0, 0],
    P: [
      [1, 0],
      [0, 1],
    ],
  };
  for (let i = 0; i < steps; i++) {
    truth = step(truth);
    estimate = update(estimate.x, estimate.P, [Math.sin(truth[0])]);
  }
  return { truth, estimate: estimate.x };
}
