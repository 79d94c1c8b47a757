/** AArch64. */
import type { ElfInstruction } from "../instruction.js";
import {
  type Flow,
  type InstructionSet,
  numberIn,
  operandsOf,
  type Reference,
  reference,
  type Registers,
  sum,
  UNKNOWN,
} from "./set.js";

const LITERAL_SIZES: Readonly<Record<string, number>> = { w: 4, s: 4, x: 8, d: 8, q: 16 };

function flowOf(instruction: ElfInstruction): Flow | undefined {
  const { mnemonic } = instruction;
  const target = (): bigint | undefined => numberIn(operandsOf(instruction).at(-1));
  if (/^e?ret/.test(mnemonic)) return { kind: "return" };
  if (/^(brk|udf)$/.test(mnemonic)) return { kind: "trap" };
  if (/^bl(r(a[ab]z?)?)?$/.test(mnemonic)) return { kind: "call", target: target() };
  if (/^b(r(a[ab]z?)?)?$/.test(mnemonic)) return { kind: "jump", target: target() };
  if (!/^(bc?\.|[ct]bn?z$)/.test(mnemonic)) return undefined;
  return { kind: "jump", target: target(), isConditional: true };
}

function referenceOf(
  mnemonic: string,
  operands: string[],
  registers: Registers,
): Reference | undefined {
  const [first, second, third, shift] = operands;
  if (mnemonic === "adr") return reference(numberIn(second), "address");
  if (mnemonic === "add" && first[0] === "x" && !shift) {
    return reference(sum(registers.get(second), numberIn(third)), "address");
  }
  const literal = /^ldr(sw)?$/.test(mnemonic) ? numberIn(second) : undefined;
  if (literal !== undefined) {
    const size = mnemonic === "ldrsw" ? 4 : LITERAL_SIZES[first[0]];
    return { address: literal, use: "memory", literal: { size, isFloat: /^[sd]/.test(first) } };
  }
  const [, base, offset = "0"] = /\[(x\d+)(?:, (#[^,\]]+))?\]/.exec(operands.join()) ?? [];
  return reference(sum(registers.get(base), numberIn(offset)), "memory");
}

/** An address is built by `adrp`, which gives its page, and an `add` or a load, which gives the rest. */
function follow(instruction: ElfInstruction, registers: Registers): Reference | undefined {
  const { mnemonic } = instruction;
  const operands = operandsOf(instruction);
  const found = referenceOf(mnemonic, operands, registers);
  const copied = mnemonic === "mov" ? registers.get(operands[1]) : undefined;
  const updatesBase = /\]!|\], /.test(instruction.operands);
  const written = updatesBase
    ? operands
    : operands.slice(0, /^(ld|cas|swp)/.test(mnemonic) ? -1 : 1);
  for (const [, number] of written.join().matchAll(/\b[wx](\d+)/g))
    registers.set(`x${number}`, undefined);
  if (mnemonic === "adrp") registers.set(operands[0], numberIn(operands[1]));
  else if (found?.use === "address") registers.set(operands[0], found.address);
  else if (copied !== undefined) registers.set(operands[0], copied);
  return found;
}

export const AARCH64: InstructionSet = {
  decoder(capstone) {
    const engine = capstone.engine("ARM64", []);
    return (bytes, address) => {
      const [decoded] = engine(bytes.subarray(0, 4), address);
      // Capstone leaves out the hint of a prefetch that it has no name for.
      return decoded && decoded.operands[0] !== "," ? decoded : { size: 4, reason: UNKNOWN };
    };
  },
  flowOf,
  follow,
  preserved: /^x(19|2\d)$/,
  branchOrigin: () => 0n,
};
