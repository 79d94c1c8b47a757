/** Small dense algebra, as one writes it in patchlab. eigen.cpp has the same in Eigen. */
import type { Tensor } from "../../src/index.js";
import { scattered } from "../scalar/workloads/workload.js";
import { patchlab } from "../support/library.js";

const { abs, eye, grad, inverse, tensor } = patchlab;

export interface Workload {
  readonly name: string;
  /** The function of eigen.cpp, with its sizes. */
  readonly inEigen: string;
  /** Matrices, by their rows. A vector is one column. */
  readonly inputs: readonly number[][][];
  trace(...inputs: Tensor[]): Tensor[];
}

function matrix(rows: number, columns: number, seed: number, scale = 1): number[][] {
  const numbers = scattered(rows * columns, seed, scale);
  return Array.from({ length: rows }, (_, i) => numbers.slice(i * columns, (i + 1) * columns));
}

const nearIdentity = (n: number, seed: number): number[][] =>
  matrix(n, n, seed, 0.05).map((row, i) => row.with(i, row[i] + 1));

const sandwich = (n: number): Workload => ({
  name: `F · P · Fᵀ, ${n}`,
  inEigen: `sandwich<${n}>`,
  inputs: [nearIdentity(n, 1), nearIdentity(n, 2)],
  trace: (f, p) => [f.matmul(p).matmul(f.T)],
});

const kalman = (n: number, m: number): Workload => ({
  name: `Kalman step, ${n} states and ${m} sensors`,
  inEigen: `kalman<${n}, ${m}>`,
  inputs: [
    matrix(n, 1, 3),
    nearIdentity(n, 4),
    nearIdentity(n, 5),
    matrix(m, n, 6),
    matrix(m, 1, 7),
  ],
  trace(state, p, f, h, z) {
    const x = f.matmul(state);
    const prior = f.matmul(p).matmul(f.T).add(eye(n).mul(0.01));
    const ph = prior.matmul(h.T);
    const k = ph.matmul(inverse(h.matmul(ph).add(eye(m).mul(0.25))));
    return [x.add(k.matmul(z.sub(h.matmul(x)))), prior.sub(k.matmul(ph.T))];
  },
});

const mlp: Workload = {
  name: "mlp",
  inEigen: "mlp<16, 32>",
  inputs: [matrix(16, 1, 3), matrix(32, 16, 4, 0.4), matrix(32, 32, 5, 0.3), matrix(32, 1, 6, 0.5)],
  trace(x, ...weights) {
    const layer = (w: Tensor, input: Tensor): Tensor => {
      const sums = w.matmul(input);
      return sums.div(abs(sums).add(1));
    };
    const value = weights[2].mul(layer(weights[1], layer(weights[0], x))).sum();
    return [tensor([value]), ...grad(value, weights)];
  },
};

export const WORKLOADS = [
  ...[4, 6, 7, 12, 13, 16, 32].map(sandwich),
  kalman(6, 3),
  kalman(15, 6),
  mlp,
];
