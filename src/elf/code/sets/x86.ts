/** x86 and x86-64, in Intel's syntax. */
import { EM_X86_64 } from "../../constants/header.js";
import { endOf, type ElfInstruction } from "../instruction.js";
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
import { isMisread, sizeOfExtension } from "./x86-encoding.js";

const LONGEST_INSTRUCTION = 15;
const LOST = `${UNKNOWN}, nor where the next instruction starts`;

/** The mnemonic without prefixes such as `rep` and `notrack`. */
function baseOf({ mnemonic }: ElfInstruction): string {
  return mnemonic.slice(mnemonic.lastIndexOf(" ") + 1);
}

function flowOf(instruction: ElfInstruction): Flow | undefined {
  const name = baseOf(instruction);
  if (/^(i?ret|sysret|sysexit)/.test(name)) return { kind: "return" };
  if (/^ud[012]$/.test(name)) return { kind: "trap" };
  if (!/^(l?call$|l?j|loop|xbegin)/.test(name)) return undefined;
  const target = numberIn(instruction.operands);
  if (name.endsWith("call")) return { kind: "call", target };
  return { kind: "jump", target, isConditional: !name.endsWith("jmp") };
}

/** The address in an operand such as `dword ptr [rip + 0x2f0]` or `[rax*4 + 0x404020]`. */
function memoryReference(instruction: ElfInstruction, registers: Registers): Reference | undefined {
  const inside = /(?<![fg]s:)\[([^\]]*)\]/.exec(instruction.operands)?.[1];
  if (!inside || instruction.mnemonic === "nop") return undefined;
  const terms = inside.replaceAll(" - ", " + -").split(" + ");
  const displacement = numberIn(terms.at(-1)) ?? 0n;
  const use = instruction.mnemonic === "lea" ? "address" : "memory";
  const base = terms[0] === "rip" ? endOf(instruction) : registers.get(terms[0]);
  if (base !== undefined) return { address: base + displacement, use };
  return { address: displacement, use: numberIn(inside) === undefined ? "number" : use };
}

function follow64(instruction: ElfInstruction, registers: Registers): Reference | undefined {
  const isLoad = /^(mov|movabs|push)$/.test(instruction.mnemonic);
  const number = isLoad ? numberIn(operandsOf(instruction).at(-1)) : undefined;
  return memoryReference(instruction, registers) ?? reference(number, "number");
}

const REGISTERS_32 = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"];
const WRITES_ONLY_ITS_FIRST =
  /^(mov([sz]x|[au]p[sd]|d|q)?|lea|add|sub|and|x?or|sh[lr]|sar|inc|dec|neg|not|pop|cmov\w+|set\w+)$/;
const WRITES_NONE = /^(cmp|test|push|nop|call|j\w+|endbr32|f\w+)$/;
/** Where the address that `call` pushes waits for the `pop` after it. */
const PUSHED = "pushed";

/** The 32-bit register that a name such as `bl` is a part of. */
function wholeRegister(name: string): string {
  return name.replace(/^([a-d])[lh]$/, "$1x").replace(/^(..)$/, "e$1");
}

/** 32-bit code finds its data from a register, into which it gets its own address by a call. */
function follow32(instruction: ElfInstruction, registers: Registers): Reference | undefined {
  const found = follow64(instruction, registers);
  const name = baseOf(instruction);
  const [first = "", second] = operandsOf(instruction);
  const pushed = registers.get(PUSHED);
  registers.set(PUSHED, undefined);
  if (name === "call") followCall(numberIn(first), endOf(instruction), registers);
  else if (name === "pop") registers.set(wholeRegister(first), pushed);
  else if (name === "add" && REGISTERS_32.includes(first))
    registers.set(first, sum(registers.get(first), numberIn(second)));
  else if (name === "mov" && REGISTERS_32.includes(first))
    registers.set(first, registers.get(second));
  else if (WRITES_ONLY_ITS_FIRST.test(name)) registers.set(wholeRegister(first), undefined);
  else if (!WRITES_NONE.test(name) || name === "fnstsw") registers.forgetAll();
  return found;
}

function followCall(target: bigint | undefined, next: bigint, registers: Registers): void {
  if (target === undefined) return;
  if (target === next) return registers.set(PUSHED, next);
  // GCC calls a function that is only `mov REGISTER, [esp]` and `ret`.
  const code = Number(registers.constantAt(target, 4) ?? 0);
  if ((code & 0xffffc7ff) >>> 0 === 0xc324048b) registers.set(REGISTERS_32[(code >> 11) & 7], next);
}

export const X86_64: InstructionSet = {
  decoder(capstone, { machine }) {
    const is64 = machine === EM_X86_64;
    const engine = capstone.engine("X86", [is64 ? "64" : "32"]);
    return (rest, address) => {
      const bytes = rest.subarray(0, LONGEST_INSTRUCTION);
      const [decoded] = engine(bytes, address);
      if (decoded && !isMisread(bytes, decoded, is64)) return decoded;
      // Instructions have any length, so going on at the next byte would make some up.
      const size = sizeOfExtension(bytes, is64) ?? decoded?.size;
      return size ? { size, reason: UNKNOWN } : { size: rest.length, reason: LOST };
    };
  },
  flowOf,
  follow: follow64,
  preserved: /^(e(bx|bp|si|di))$/,
  branchOrigin: (instruction, place) => endOf(instruction) - place,
};

export const X86: InstructionSet = { ...X86_64, follow: follow32 };
