/** MIPS32 and MIPS64. */
import type { ElfInstruction } from "../instruction.js";
import { BRANCH, compressedDecoder, ordinaryDecoder } from "./mips-decoder.js";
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

function flowOf(instruction: ElfInstruction): Flow | undefined {
  const { mnemonic } = instruction;
  if (/^(d?eret|eretnc)$/.test(mnemonic)) return { kind: "return" };
  if (!BRANCH.test(mnemonic)) return undefined;
  const operands = operandsOf(instruction);
  // Release 6's compact branches end in "c", and have no delay slot.
  const hasDelaySlot = !mnemonic.endsWith("c");
  const name = mnemonic.replace(".hb", "");
  const isThroughRegister = /^j(r|alr|ic|ialc|rc|alrc)$/.test(name);
  const target = isThroughRegister ? undefined : numberIn(operands.at(-1));
  if (/al[lcxr]?$|alrc$/.test(name) && operands[0] !== "$zero")
    return { kind: "call", target, hasDelaySlot };
  if (isThroughRegister)
    return { kind: operands.includes("$ra") ? "return" : "jump", hasDelaySlot };
  return { kind: "jump", target, hasDelaySlot, isConditional: !/^(j|b|bc)$/.test(name) };
}

function valueOf(mnemonic: string, operands: string[], registers: Registers): bigint | undefined {
  const [, second, third] = operands;
  if (mnemonic === "lui") return BigInt.asIntN(32, numberIn(second)! << 16n);
  if (mnemonic === "move") return registers.get(second);
  if (/^d?addiu$/.test(mnemonic)) return sum(registers.get(second), numberIn(third));
  if (/^d?addu$/.test(mnemonic)) return sum(registers.get(second), registers.get(third));
  return undefined;
}

/** An address is built by `lui` and a low half, or is loaded from the GOT, which gp points into. */
function follow(instruction: ElfInstruction, registers: Registers): Reference | undefined {
  const { mnemonic } = instruction;
  const operands = operandsOf(instruction);
  const [, offset, base] = /^([^$]*)\((\$\w+)\)$/.exec(operands.at(-1) ?? "") ?? [];
  const accessed = sum(registers.get(base), numberIn(offset || "0"));
  const value = valueOf(mnemonic, operands, registers);
  const onlyReads = /^(s[bhwd][lr]?|j.*|b(eq|ne|lt|ge|gt|le).*)$/.test(mnemonic);
  if (operands.length > 0 && !onlyReads) registers.set(operands[0], value);
  return mnemonic.endsWith("addiu") ? reference(value, "number") : reference(accessed, "memory");
}

export const MIPS: InstructionSet = {
  decoder: (capstone, processor, { kind }) =>
    kind === "code"
      ? ordinaryDecoder(capstone, processor)
      : compressedDecoder(kind === "micromips", processor.littleEndian),
  flowOf,
  follow,
  preserved: /^\$(s\d|gp|fp)$/,
  branchOrigin: ({ mnemonic }) => (mnemonic[0] === "j" ? 0n : 4n),
};
