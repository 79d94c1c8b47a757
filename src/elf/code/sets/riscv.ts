/** RISC-V, in 32 and 64 bits. */
import type { ElfInstruction, Processor } from "../instruction.js";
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
  unsupported,
} from "./set.js";

const TAG_ARCH = 5;

/** Instructions whose encodings mean something else in a file that has one of these extensions. */
const REUSED: readonly (readonly [instruction: RegExp, extensions: RegExp])[] = [
  [/^c\.f[ls]d/, /_(zcm[pt]|zce|xwchc|xqc\w+?)\d/],
  [/^c\.f[ls]w/, /_(zclsd)\d/],
  [/^c\.lui \w+, 0$/, /_(zcmop)\d/],
  [/^ori zero/, /_(zicbop)\d/],
  [/^auipc zero/, /_(zicfilp)\d/],
  // Here the operands are integer registers.
  [/^f(?!ence|[rs](csr|rm|flags))/, /_(z[fd]inx)\d/],
];

function sizeOf(first: number): number {
  if ((first & 3) !== 3) return 2;
  return (first & 0x1f) !== 0x1f ? 4 : (first & 0x3f) === 0x1f ? 6 : 8;
}

function flowOf(instruction: ElfInstruction, { is64 }: Processor): Flow | undefined {
  const name = instruction.mnemonic.replace("c.", "");
  if (/^[msu]?ret$/.test(name)) return { kind: "return" };
  if (name === "unimp") return { kind: "trap" };
  if (!/^(j|jr|jalr?|b(eq|ne|lt|ge|gt|le)[uz]?)$/.test(name)) return undefined;
  const operands = operandsOf(instruction);
  const isLinking = name.startsWith("jal") && operands[0] !== "zero";
  if (name.endsWith("r")) {
    return { kind: isLinking ? "call" : operands[0] === "ra" ? "return" : "jump" };
  }
  // Capstone gives a distance.
  const target = BigInt.asUintN(is64 ? 64 : 32, instruction.address + numberIn(operands.at(-1))!);
  return { kind: isLinking ? "call" : "jump", target, isConditional: name[0] === "b" };
}

function referenceOf(
  name: string,
  operands: string[],
  registers: Registers,
): Reference | undefined {
  const [, offset, base] = /^(.*)\((\w+)\)$/.exec(operands.at(-1) ?? "") ?? [];
  const isJump = name === "jalr" || name === "jr";
  if (base)
    return reference(
      sum(registers.get(base), numberIn(offset || "0")),
      isJump ? "register" : "memory",
    );
  // The short forms leave out the source, which is the destination, or an offset of 0.
  const number = numberIn(operands.at(-1));
  const source = registers.get(operands.at(number === undefined ? -1 : -2)!);
  if (isJump) return reference(sum(source, number ?? 0n), "register");
  return name === "addi" || name === "mv"
    ? reference(sum(source, number ?? 0n), "address")
    : undefined;
}

/** An address is built by `lui` or `auipc`, and an `addi`, a load or a jump that adds the low bits. */
function follow(instruction: ElfInstruction, registers: Registers): Reference | undefined {
  const name = instruction.mnemonic.replace("c.", "");
  const operands = operandsOf(instruction);
  const found = referenceOf(name, operands, registers);
  if (name === "lui" || name === "auipc") {
    const high = BigInt.asIntN(32, numberIn(operands[1])! << 12n);
    registers.set(
      operands[0],
      name === "auipc" ? instruction.address + high : registers.isMovable ? undefined : high,
    );
  } else if (operands.length > 1 && !/^(s[bhwd](sp)?|b(eq|ne|lt|ge|gt|le)[uz]?)$/.test(name)) {
    registers.set(operands[0], found?.use === "address" ? found.address : undefined);
  } else if (/^(fr|rd)/.test(name)) {
    registers.set(operands[0], undefined);
  }
  return name === "mv" ? undefined : found;
}

export const RISCV: InstructionSet = {
  decoder(capstone, { is64, attributes }, region) {
    const engine = capstone.engine("RISCV", [is64 ? "RISCV64" : "RISCV32", "RISCVC"]);
    const extensions = region.extensions ?? String(attributes?.get(TAG_ARCH) ?? "");
    const reused = REUSED.flatMap(([pattern, names]) => {
      const name = names.exec(extensions)?.[1].replace(/^./, (letter) => letter.toUpperCase());
      return name ? [{ pattern, reason: unsupported(`the ${name} extension`) }] : [];
    });
    return (bytes, address) => {
      const size = sizeOf(bytes[0]);
      const [decoded] = size > 4 ? [] : engine(bytes.subarray(0, size), address);
      if (!decoded) return { size, reason: UNKNOWN };
      const found = reused.find(({ pattern }) =>
        pattern.test(`${decoded.mnemonic} ${decoded.operands}`),
      );
      return found ? { size, reason: found.reason } : decoded;
    };
  },
  flowOf,
  follow,
  preserved: /^(s\d+|gp)$/,
  branchOrigin: () => 0n,
};
