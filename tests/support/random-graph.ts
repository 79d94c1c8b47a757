/** Random programs, traced and computed in plain JavaScript side by side. */
import * as p from "../../src/index.js";
import { seededRandom } from "./random.js";

/** [operand kinds, result kind, traced form, plain form]; f, i and b are float, int and bool. */
const ARITHMETIC = [
  ["ff", "f", p.add, (a, b) => a + b],
  ["ff", "f", p.sub, (a, b) => a - b],
  ["ff", "f", p.mul, (a, b) => a * b],
  ["ff", "f", p.div, (a, b) => a / b],
  ["f", "f", p.neg, (a) => -a],
];
const OTHERS = [
  ["ff", "f", p.rem, (a, b) => a % b],
  ["ff", "f", p.minimum, Math.min],
  ["ff", "f", p.maximum, Math.max],
  ["f", "f", p.abs, Math.abs],
  ["f", "f", p.sqrt, Math.sqrt],
  ["f", "f", p.sign, Math.sign],
  ["f", "f", p.floor, Math.floor],
  ["f", "f", p.ceil, Math.ceil],
  ["f", "f", p.round, Math.round],
  ["ff", "b", p.lt, (a, b) => a < b],
  ["ff", "b", p.ge, (a, b) => a >= b],
  ["ff", "b", p.eq, (a, b) => a === b],
  ["ff", "b", p.ne, (a, b) => a !== b],
  ["bff", "f", p.iif, (c, a, b) => (c ? a : b)],
  ["bii", "i", p.iif, (c, a, b) => (c ? a : b)],
  ["bb", "b", p.and, (a, b) => a && b],
  ["bb", "b", p.or, (a, b) => a || b],
  ["b", "b", p.not, (a) => !a],
  ["ii", "i", p.add, (a, b) => (a + b) | 0],
  ["ii", "i", p.sub, (a, b) => (a - b) | 0],
  ["ii", "i", p.mul, Math.imul],
  ["ii", "i", p.rem, (a, b) => (a % b) | 0],
  ["ii", "i", p.floorDiv, (a, b) => Math.floor(a / b) | 0],
  ["ii", "i", p.xor, (a, b) => a ^ b],
  ["ii", "i", p.shl, (a, b) => a << b],
  ["ii", "i", p.shr, (a, b) => a >> b],
  ["ii", "b", p.le, (a, b) => a <= b],
  ["ii", "b", p.eq, (a, b) => a === b],
  ["i", "f", (a) => a.toFloat(), (a) => a],
  ["f", "i", (a) => a.toInt(), (a) => Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, a)) | 0],
];

/**
 * Operands come from a window of recent values wider than the register file, so programs spill.
 * `extra` adds rows to the operation table. A non-finite result is kept as an output and is only
 * rarely used again, or it would soon drown everything else.
 */
export function randomGraph(seed: number, { size = 300, precision = "f64", extra = [] } = {}) {
  const random = seededRandom(seed);
  const round = precision === "f32" ? Math.fround : (x) => x;
  const pools = { f: [], i: [], b: [] };
  const inputs = [];
  const input = (kind, make, plain) => {
    inputs.push({ traced: make(plain), plain });
    pools[kind].push(inputs.at(-1));
  };
  for (let i = 0; i < 12; i++) input("f", p.variable, round(random.between(-4, 4)));
  for (const n of [0, -1, -(2 ** 31), 7, random.below(1000)]) input("i", p.variable.int, n);
  for (const truth of [true, false]) input("b", p.variable.bool, truth);

  const window = 4 + random.below(40);
  const others = [...OTHERS, ...extra];
  const operandOf = (kind) => {
    const pool = pools[kind];
    if (random.next() < 0.1) return random.pick(pool);
    return pool[pool.length - 1 - random.below(Math.min(window, pool.length))];
  };
  const outputs = [];
  for (let i = 0; i < size; i++) {
    const [kinds, result, traced, plain] = random.pick(random.next() < 0.6 ? ARITHMETIC : others);
    const operands = [...kinds].map(operandOf);
    if (kinds === "ff" && random.next() < 0.2) {
      const number = random.pick([2, -0.5, 3, round(random.between(0.1, 2))]);
      operands[random.below(2)] = { traced: number, plain: number };
    }
    const exact = plain(...operands.map((operand) => operand.plain));
    const value = {
      traced: traced(...operands.map((operand) => operand.traced)),
      plain: result === "f" ? round(exact) : exact,
    };
    const tame = result !== "f" || Math.abs(value.plain) < 1e6;
    if (tame || random.next() < 0.02) pools[result].push(value);
    if (!tame || random.next() < 0.15 || i >= size - 10) outputs.push(value);
  }
  return {
    inputs,
    outputs: outputs.map((output) => output.traced),
    expected: outputs.map((output) => output.plain),
  };
}
