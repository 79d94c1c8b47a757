/** A seven-state extended Kalman filter: attitude and gyro bias, from a gyro and an accelerometer. */
import * as p from "../../src/index.js";

const STEP = 0.01;

/** casadi_ekf.py has the same equations. */
export function ekf(): { x: p.Vector } {
  const gyro = p.variable([0.1, -0.2, 0.3], "gyro");
  const acceleration = p.variable([0.1, 0.05, 0.99], "acceleration");
  const x = p.state([1, 0, 0, 0, 0, 0, 0], "x");
  const covariance = p.state(p.eye(7).mul(0.1), "covariance");

  const [a, b, c, d, ...bias] = x;
  const rate = gyro.sub(p.vector(bias)).mul(STEP / 2);
  const turn = p.tensor([
    [b.neg(), c.neg(), d.neg()],
    [a, d.neg(), c],
    [d, a, b.neg()],
    [c.neg(), b, a],
  ]);
  const attitude = p.vector([a, b, c, d]).add(turn.matmul(rate));
  const predicted = p.vector([...attitude, ...bias]);
  const f = p.jacobian(predicted, x);
  const prior = f.matmul(covariance).matmul(f.T).add(p.eye(7).mul(1e-5));

  const [w, i, j, k] = predicted;
  const up = p.vector([
    i.mul(k).sub(w.mul(j)).mul(2),
    j.mul(k).add(w.mul(i)).mul(2),
    w.mul(w).sub(i.mul(i)).sub(j.mul(j)).add(k.mul(k)),
  ]);
  const h = p
    .tensor([
      [j.neg(), k, w.neg(), i, 0, 0, 0],
      [i, w, k, j, 0, 0, 0],
      [w, i.neg(), j.neg(), k, 0, 0, 0],
    ])
    .mul(2);
  const cross = prior.matmul(h.T);
  const gain = cross.matmul(p.inverse(h.matmul(cross).add(p.eye(3).mul(0.01))));
  const next = predicted.add(gain.matmul(acceleration.sub(up)));
  const q = p.vector([...next].slice(0, 4));
  x.update(p.vector([...q.div(p.sqrt(q.dot(q))), ...[...next].slice(4)]));
  covariance.update(p.eye(7).sub(gain.matmul(h)).matmul(prior));
  return { x };
}
