/** What each instruction computes, to the last bit, in whichever precision a program has. */
import type { Instruction } from "../../compiler/instructions.js";
import type { Precision } from "../../graph/interpreter.js";
import { variableNode } from "../../graph/node.js";
import type { Kind, ScalarOperation } from "../../graph/operations.js";
import { apply } from "../../graph/simplify.js";
import { instanceOf } from "../../runtime/backends/choose.js";

export type Calculate = (a: number, b: number, c: number) => number;

const ON_INTS = /^(i(add|sub|mul|div|rem|lt|eq)|sh[lr]|and|or|xor|tofloat|random)$/;

/** How an instruction reads its operands. To the bitwise ones a bool is an int of all ones. */
export function operandKindOf({ name }: Pick<Instruction, "name">): Kind {
  return ON_INTS.test(name) ? "int" : "float";
}

/**
 * Runs an operation's own code on this machine, since JavaScript's `Math.sin` may differ in the last
 * bit. Every architecture gives the same bits, so that serves for a program of any of them.
 */
export function compiledAlone(op: ScalarOperation, kind: Kind, precision: Precision): Calculate {
  const inputs = Array.from({ length: op.arity }, () => variableNode({ initial: 0 }, kind));
  const result = apply(op, inputs[0], inputs[1], inputs[2]);
  const instance = instanceOf([result], { precision });
  return (...operands) => {
    inputs.forEach((input, k) => instance.memory.set(input, operands[k]));
    instance.run(1);
    return instance.memory.get(result) as number;
  };
}

const FORMATS = { f64: { digits: 53, lowest: -1074 }, f32: { digits: 24, lowest: -149 } };
const scratch = new DataView(new ArrayBuffer(8));

/** A finite number as `digits · 2^exponent`. */
function exactly(x: number): { digits: bigint; exponent: number } {
  scratch.setFloat64(0, Math.abs(x));
  const bits = scratch.getBigUint64(0);
  const biased = Number(bits >> 52n);
  const digits = BigInt.asUintN(52, bits) + (biased > 0 ? 1n << 52n : 0n);
  return { digits: x < 0 ? -digits : digits, exponent: Math.max(biased, 1) - 1075 };
}

/** `sum + a * b`, rounded once. JavaScript has no such operation, so it is done in whole numbers. */
export function fused(sum: number, a: number, b: number, precision: Precision): number {
  if (!Number.isFinite(a) || !Number.isFinite(b) || a === 0 || b === 0) return sum + a * b;
  if (!Number.isFinite(sum)) return sum;
  const [s, x, y] = [sum, a, b].map(exactly);
  const exponent = Math.min(s.exponent, x.exponent + y.exponent);
  const total =
    (s.digits << BigInt(s.exponent - exponent)) +
    ((x.digits * y.digits) << BigInt(x.exponent + y.exponent - exponent));
  if (total === 0n) return 0;

  const size = total < 0n ? -total : total;
  const { digits, lowest } = FORMATS[precision];
  const excess = BigInt(Math.max(0, size.toString(2).length - digits, lowest - exponent));
  const kept = size >> excess;
  const twiceRest = 2n * (size - (kept << excess));
  const roundsUp = twiceRest + (kept & 1n) > 1n << excess;
  const magnitude = Number(roundsUp ? kept + 1n : kept) * 2 ** (exponent + Number(excess));
  return total < 0n ? -magnitude : magnitude;
}
