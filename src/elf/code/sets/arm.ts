/** ARM and Thumb, which Capstone writes alike. */
import type { ElfInstruction } from "../instruction.js";
import { armDecoder, thumbDecoder } from "./arm-decoder.js";
import {
  type Flow,
  type InstructionSet,
  numberIn,
  operandsOf,
  type Reference,
  reference,
  type Registers,
  sum,
} from "./set.js";

const CONDITION = "(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(?:\\.w)?$";
const BRANCH = new RegExp(`^(b|bl|blx|bx|tb[bh])${CONDITION}`);
const MAY_WRITE_PC = new RegExp(`^(pop|ldm(?:[id][ab])?|ldr|movs?|adds?|subs?)${CONDITION}`);
const LITERAL_SIZES: readonly (readonly [RegExp, number])[] = [
  [/^(ldrd|vldr\S* d)/, 8],
  [/^ldrs?h(?![is])/, 2],
  [/^ldrs?b/, 1],
  [/^v?ldr/, 4],
];

function flowOf(instruction: ElfInstruction): Flow | undefined {
  const { mnemonic, operands } = instruction;
  const target = (): bigint | undefined => numberIn(operandsOf(instruction).at(-1));
  if (/^(udf|trap)/.test(mnemonic)) return { kind: "trap" };
  if (/^cbn?z$/.test(mnemonic)) return { kind: "jump", target: target(), isConditional: true };
  const writesPc = /^pc,|pc\}/.test(operands);
  const [, name, condition] =
    BRANCH.exec(mnemonic) ?? (writesPc ? MAY_WRITE_PC.exec(mnemonic) : null) ?? [];
  if (!name) return undefined;
  const isConditional = condition !== undefined;
  if (name.startsWith("bl")) return { kind: "call", target: target(), isConditional };
  if (name === "b") return { kind: "jump", target: target(), isConditional };
  const returns = name === "pop" || /^(pc, )?(lr|\[?sp)\b/.test(operands);
  return { kind: returns ? "return" : "jump", isConditional };
}

/** An immediate operand. ARM code may give it as a byte and a rotation. */
function immediateOf([value, rotation]: string[]): bigint | undefined {
  const [byte, by] = [numberIn(value), numberIn(rotation ?? "0")];
  if (byte === undefined || by === undefined) return undefined;
  return by === 0n ? byte : BigInt.asUintN(32, (byte >> by) | (byte << (32n - by)));
}

/** @param ahead How far beyond an instruction the pc reads. */
function followerOf(ahead: bigint): InstructionSet["follow"] {
  return (instruction, registers) => {
    const { mnemonic, address } = instruction;
    const operands = operandsOf(instruction);
    const pc = address + ahead;
    const callee = /^bl?x$/.test(mnemonic) ? registers.get(operands[0]) : undefined;
    if (callee !== undefined) return { address: callee & ~1n, use: "register" };
    const accessed = accessOf(instruction, pc, registers);
    const value = accessed
      ? loadedBy(mnemonic, accessed, registers)
      : valueOf(mnemonic.replace(".w", ""), operands, pc, registers);
    forgetWritten(instruction, registers);
    if (value !== undefined && operands[0] !== "pc") registers.set(operands[0], value);
    if (accessed || /^(movw?|movs)(\.w)?$/.test(mnemonic)) return accessed;
    return reference(value, mnemonic === "adr" || operands.includes("pc") ? "address" : "number");
  };
}

function accessOf(
  { mnemonic, operands }: ElfInstruction,
  pc: bigint,
  registers: Registers,
): Reference | undefined {
  const [, base, index = "0"] = /\[(\w+)(?:, ([^,\]]+))?\]/.exec(operands) ?? [];
  if (!base || mnemonic.startsWith("tb")) return undefined;
  const offset = numberIn(index);
  if (base !== "pc" || offset === undefined) {
    return reference(
      sum(base === "pc" ? pc : registers.get(base), offset ?? registers.get(index)),
      "memory",
    );
  }
  const size = LITERAL_SIZES.find(([pattern]) => pattern.test(`${mnemonic} ${operands}`))?.[1];
  const literal = size ? { size, isFloat: mnemonic[0] === "v" } : undefined;
  return { address: (pc & ~3n) + offset, use: "memory", literal };
}

function loadedBy(
  mnemonic: string,
  { address, literal }: Reference,
  registers: Registers,
): bigint | undefined {
  return literal && /^ldr(\.w)?$/.test(mnemonic) ? registers.constantAt(address, 4) : undefined;
}

/** An address is built by `movw` and `movt`, or loaded from a literal pool, and may have pc added. */
function valueOf(
  name: string,
  operands: string[],
  pc: bigint,
  registers: Registers,
): bigint | undefined {
  const [first, second] = operands;
  const valueIn = (operand: string): bigint | undefined =>
    operand === "pc" ? pc : registers.get(operand);
  if (name === "adr") return sum(pc & ~3n, numberIn(second));
  if (name === "movw") return numberIn(second);
  if (name === "mov") return valueIn(second);
  if (name === "movt") {
    const low = registers.get(first);
    return low === undefined ? undefined : sum(low & 0xffffn, numberIn(second)! << 16n);
  }
  if (!/^(add|sub)w?$/.test(name)) return undefined;
  const [left, ...right] = operands.length === 2 ? operands : operands.slice(1);
  const immediate = immediateOf(right);
  const amount = immediate ?? (right.length === 1 ? valueIn(right[0]) : undefined);
  const start = left === "pc" && immediate !== undefined ? pc & ~3n : valueIn(left);
  return sum(start, amount !== undefined && name.startsWith("sub") ? -amount : amount);
}

/** Errs towards forgetting: only the plainest instructions are trusted to write their first operand alone. */
function forgetWritten({ mnemonic, operands }: ElfInstruction, registers: Registers): void {
  const updatesBase = /!|\], /.test(operands);
  if (!updatesBase && /^(v?str(?!ex)|cm[pn]|tst|teq|v?push|cbn?z)/.test(mnemonic)) return;
  const writesOne =
    !updatesBase && /^(ldr(?!d|exd)|mov|add|sub|and|orr|eor|ls[lr]|asr)/.test(mnemonic);
  const written = updatesBase ? operands : operands.split(writesOne ? "," : "[")[0];
  for (const name of written.match(/\w+/g) ?? []) registers.set(name, undefined);
}

export const ARM: InstructionSet = {
  decoder: armDecoder,
  flowOf,
  follow: followerOf(8n),
  preserved: /^(r[4-8]|sb|sl|fp)$/,
  branchOrigin: () => 8n,
};

export const THUMB: InstructionSet = {
  ...ARM,
  decoder: thumbDecoder,
  follow: followerOf(4n),
  branchOrigin: () => 4n,
};
