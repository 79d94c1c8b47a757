/** Array programs that do very little for each element, and the same as plain JavaScript loops. */
import type { Tensor, Value } from "../../src/index.js";
import { patchlab } from "../support/library.js";

const { scan, tensor, variable, vector, vmap } = patchlab;

export const TABLE = 1000;

export interface Forms {
  trace(): Tensor;
  plain(output: Float64Array): void;
}

export interface Workload {
  /** Its name in peers.py. */
  readonly key: string;
  readonly name: string;
  prepare(size: number): Forms;
}

const numbers = (length: number): Float64Array =>
  new Float64Array(length).map((_, i) => Math.sin(i));
const positions = (length: number): Float64Array =>
  new Float64Array(length).map((_, i) => (i * 7919) % TABLE);

export const WORKLOADS: readonly Workload[] = [
  {
    key: "decay",
    name: "scan of a product and a sum",
    prepare: (size) => ({
      trace: () => scan(size, variable(1) as Value, (y) => y.mul(0.999).add(0.5)).history,
      plain(output) {
        for (let i = 0, y = 1; i < output.length; i++) output[i] = y = y * 0.999 + 0.5;
      },
    }),
  },
  {
    key: "filter",
    name: "scan that filters an array",
    prepare(size) {
      const xs = numbers(size);
      const samples = tensor(xs);
      return {
        trace: () => scan(size, 0, (y, i) => y.mul(0.9).add(samples.at(i).mul(0.1))).history,
        plain(output) {
          for (let i = 0, y = 0; i < output.length; i++) output[i] = y = y * 0.9 + xs[i] * 0.1;
        },
      };
    },
  },
  {
    key: "spring",
    name: "scan of a vector of 2",
    prepare: (size) => ({
      trace: () =>
        scan(size, vector(variable([1, 0])), ([x, v]) => {
          const velocity = v.sub(x.mul(0.01));
          return [x.add(velocity.mul(0.01)), velocity];
        }).history,
      plain(output) {
        for (let i = 0, x = 1, v = 0; i < output.length; i += 2) {
          output[i + 1] = v -= x * 0.01;
          output[i] = x += v * 0.01;
        }
      },
    }),
  },
  {
    key: "rows of 3",
    name: "sums of rows of 3",
    prepare(size) {
      const xs = numbers(3 * size);
      return {
        trace: () => tensor(xs, [size, 3]).sum(1),
        plain(output) {
          for (let i = 0; i < output.length; i++)
            output[i] = xs[3 * i] + xs[3 * i + 1] + xs[3 * i + 2];
        },
      };
    },
  },
  {
    key: "rows of 20",
    name: "sums of a tenth as many rows of 20",
    prepare(size) {
      const xs = numbers(2 * size);
      return {
        trace: () => tensor(xs, [size / 10, 20]).sum(1),
        plain(output) {
          for (let i = 0; i < output.length; i++) {
            let sum = 0;
            for (let j = 0; j < 20; j++) sum += xs[20 * i + j];
            output[i] = sum;
          }
        },
      };
    },
  },
  {
    key: "gather",
    name: "gather under vmap",
    prepare(size) {
      const [entries, xs] = [numbers(TABLE), positions(size)];
      const [table, input] = [tensor(entries), variable(xs)];
      return {
        trace: () => vmap((x) => table.at(x).mul(2))(input),
        plain(output) {
          for (let i = 0; i < output.length; i++) output[i] = entries[xs[i] | 0] * 2;
        },
      };
    },
  },
  {
    key: "interpolation",
    name: "interpolation in a table under vmap",
    prepare(size) {
      const [entries, xs] = [numbers(TABLE), positions(size).map((x) => x * 0.99)];
      const [table, input] = [tensor(entries), variable(xs)];
      const between = (x: Value): Value => {
        const i = x.toInt();
        const [low, high] = [table.at(i), table.at(i.add(1))];
        return low.add(high.sub(low).mul(x.sub(i)));
      };
      return {
        trace: () => vmap(between)(input),
        plain(output) {
          for (let k = 0; k < output.length; k++) {
            const i = xs[k] | 0;
            output[k] = entries[i] + (entries[i + 1] - entries[i]) * (xs[k] - i);
          }
        },
      };
    },
  },
];
