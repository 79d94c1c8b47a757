/** Random programs of small dense algebra, which the compiler puts on vector instructions. */
import * as p from "../../src/index.js";
import { listOf } from "./numbers.js";
import { seededRandom } from "./random.js";

export function randomAlgebra(seed: number, functions = [p.abs]) {
  const random = seededRandom(seed);
  const extent = () => random.pick([1, 3, 4, 5, 6, 7, 9, 13]);
  const inputs = [];
  const input = (rows, columns) => {
    const numbers = listOf(rows, () => listOf(columns, () => Math.fround(random.between(-1, 1))));
    if (random.next() < 0.2)
      return p.tensor(numbers.map((row) => row.map((x) => (x < -0.8 ? 0 : x))));
    inputs.push(p.variable(numbers));
    return inputs.at(-1);
  };
  const operations = [
    (m) => m.matmul(input(m.shape[1], extent())),
    (m) => input(extent(), m.shape[0]).matmul(m),
    (m) => m.matmul(input(extent(), m.shape[1]).T),
    (m) => m.matmul(m.T).mul(0.25),
    (m) => m.add(input(...m.shape)).mul(input(1, 1)),
    (m) => m.add(p.eye(...m.shape)),
    (m) => random.pick(functions)(m).div(m.mul(m).add(1)),
    (m) => p.iif(m.gt(0), m, m.mul(m.at(0, 0))),
    (m) => m.sum(1, { keepDims: true }).mul(input(1, extent())),
    (m) => {
      const turn = input(m.shape[1], m.shape[1]);
      return p.loop(2, m, (carry) => carry.matmul(turn).mul(0.5));
    },
  ];
  const start = p.state(
    listOf(extent(), () => listOf(6, () => Math.fround(random.between(-1, 1)))),
  );
  const results = [start];
  for (let i = 0; i < 5; i++) results.push(random.pick(operations)(results.at(-1)));
  start.update(start.matmul(input(6, 6)));
  const last = results.at(-1);
  return [last, random.pick(results.slice(1)), p.grad(last.mul(last).sum(), inputs)];
}
