/** Functions of a thousand inputs, and their derivatives as one would write them in JavaScript. */
import type { Tensor, Value } from "../../src/index.js";
import { patchlab } from "../support/library.js";

const { hessian, jacobian, sin, sub, tanh, tensor, variable, vector } = patchlab;

interface Forms {
  trace(): Tensor;
  byHand(output: Float64Array): void;
}

interface Workload {
  /** Its name in peers.py. */
  readonly key: "layer" | "rosenbrock";
  readonly name: string;
  readonly size: number;
  prepare(size: number): Forms;
}

const numbers = (length: number): Float64Array =>
  new Float64Array(length).map((_, i) => Math.sin(i));

function layer(size: number): Forms {
  const [x, a] = [numbers(size), numbers(size * size).map((entry) => entry / size)];
  const [sines, cosines] = [x.slice(), x.slice()];
  return {
    trace() {
      const input = variable([...x]);
      return jacobian(tanh(tensor(a, [size, size]).matmul(sin(input))), input) as Tensor;
    },
    byHand(output) {
      for (let j = 0; j < size; j++) [sines[j], cosines[j]] = [Math.sin(x[j]), Math.cos(x[j])];
      for (let row = 0; row < output.length; row += size) {
        let sum = 0;
        for (let j = 0; j < size; j++) sum += a[row + j] * sines[j];
        const slope = 1 - Math.tanh(sum) ** 2;
        for (let j = 0; j < size; j++) output[row + j] = slope * a[row + j] * cosines[j];
      }
    },
  };
}

function ofScalars(x: Float64Array): Tensor {
  const input = variable([...x]);
  const valley = (a: Value, b: Value): Value =>
    b.sub(a.mul(a)).pow(2).mul(100).add(sub(1, a).pow(2));
  const terms = Array.from({ length: x.length - 1 }, (_, i) => valley(input[i], input[i + 1]));
  return hessian(vector(terms).sum(), input);
}

function ofSlices(x: Float64Array): Tensor {
  const input = variable(x);
  const [a, b] = [input.slice([0, -1]), input.slice([1])];
  return hessian(b.sub(a.mul(a)).pow(2).mul(100).add(sub(1, a).pow(2)).sum(), input);
}

function rosenbrock(size: number, form: (x: Float64Array) => Tensor): Forms {
  const x = numbers(size);
  return {
    trace: () => form(x),
    byHand(output) {
      output.fill(0);
      for (let i = 0, k = 0; i + 1 < size; i++, k += size + 1) {
        output[k] += 1200 * x[i] * x[i] - 400 * x[i + 1] + 2;
        output[k + 1] = output[k + size] = -400 * x[i];
        output[k + size + 1] = 200;
      }
    },
  };
}

export const WORKLOADS: readonly Workload[] = [
  { key: "layer", name: "Jacobian of tanh(A · sin x), 1,000", size: 1000, prepare: layer },
  ...[1000, 2000].flatMap((size) =>
    Object.entries({ scalars: ofScalars, slices: ofSlices }).map(([made, form]): Workload => ({
      key: "rosenbrock",
      name: `tridiagonal Hessian of ${made}, ${size.toLocaleString("en-US")}`,
      size,
      prepare: (size) => rosenbrock(size, form),
    })),
  ),
];
