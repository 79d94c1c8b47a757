/** Decodes machine code. What cannot be decoded for certain stays raw words, with the reason. */
import { EM_386, EM_AARCH64, EM_ARM, EM_MIPS, EM_RISCV, EM_X86_64 } from "../constants/header.js";
import { hex } from "../format.js";
import { Words } from "../words.js";
import { Capstone } from "./capstone.js";
import type { ElfInstruction, Processor, Region } from "./instruction.js";
import { AARCH64 } from "./sets/aarch64.js";
import { ARM, THUMB } from "./sets/arm.js";
import { MIPS } from "./sets/mips.js";
import { RISCV } from "./sets/riscv.js";
import type { InstructionSet, Registers } from "./sets/set.js";
import { X86, X86_64 } from "./sets/x86.js";

export type { ElfInstruction, Processor, Region };

const SETS: Readonly<Record<number, InstructionSet>> = {
  [EM_386]: X86,
  [EM_X86_64]: X86_64,
  [EM_ARM]: ARM,
  [EM_AARCH64]: AARCH64,
  [EM_MIPS]: MIPS,
  [EM_RISCV]: RISCV,
};

const DIRECTIVES: Readonly<Record<number, string>> = { 1: ".byte", 2: ".short", 4: ".word" };
/** The most raw bytes in one row. No instruction is longer. */
const LONGEST_ROW = 16;
const CUT_SHORT = "the code ends in the middle of an instruction";

const NO_REGISTERS: Registers = {
  isMovable: true,
  get: () => undefined,
  set: () => {},
  forgetAll: () => {},
  constantAt: () => undefined,
};

export function canDisassemble(machine: number): boolean {
  return machine in SETS;
}

export function instructionSetOf(machine: number, kind: Region["kind"]): InstructionSet {
  return kind === "thumb" ? THUMB : SETS[machine];
}

export class Disassembler {
  static async load(processor: Processor): Promise<Disassembler> {
    return new Disassembler(await Capstone.load(), processor);
  }

  private constructor(
    private readonly capstone: Capstone,
    readonly processor: Processor,
  ) {}

  /** Up to `limit` instructions. `regions` are in order, and the first starts at 0. */
  decode(
    bytes: Uint8Array,
    address: bigint,
    regions: readonly Region[],
    limit = Infinity,
  ): ElfInstruction[] {
    const instructions: ElfInstruction[] = [];
    for (const [i, region] of regions.entries()) {
      const own = bytes.subarray(region.start, regions[i + 1]?.start);
      const start = address + BigInt(region.start);
      for (const instruction of region.kind === "data"
        ? this.data(own, start)
        : this.code(own, start, region)) {
        if (instructions.length >= limit) return instructions;
        instructions.push(instruction);
      }
    }
    return instructions;
  }

  private *code(bytes: Uint8Array, start: bigint, region: Region): Generator<ElfInstruction> {
    const { capstone, processor } = this;
    const set = instructionSetOf(processor.machine, region.kind);
    const hasPools = processor.machine === EM_ARM || processor.machine === EM_AARCH64;
    /** Where literals start, and their sizes. In a stripped file, only their loads tell. */
    const literals = new Map<bigint, number>();
    const decode = set.decoder(capstone, processor, region);
    for (let at = 0; at < bytes.length;) {
      const address = start + BigInt(at);
      const literalSize = literals.get(address);
      if (literalSize) {
        yield* this.data(bytes.subarray(at, (at += literalSize)), address);
        continue;
      }
      const decoded = decode(bytes.subarray(at), address);
      const own = bytes.subarray(at, (at += decoded.size));
      if ("reason" in decoded) {
        yield* this.undecoded(
          own,
          address,
          own.length < decoded.size ? CUT_SHORT : decoded.reason,
          region,
        );
        continue;
      }
      const instruction = {
        address,
        bytes: own,
        mnemonic: decoded.mnemonic,
        operands: decoded.operands,
      };
      const loaded =
        hasPools && instruction.mnemonic.includes("ldr")
          ? set.follow(instruction, NO_REGISTERS)
          : undefined;
      if (loaded?.literal && loaded.literal.size >= 4)
        literals.set(loaded.address, loaded.literal.size);
      yield instruction;
    }
  }

  private *data(bytes: Uint8Array, start: bigint): Generator<ElfInstruction> {
    const { littleEndian, littleEndianData = littleEndian } = this.processor;
    for (let at = 0; at < bytes.length;) {
      const size = bytes.length - at >= 4 ? 4 : bytes.length - at >= 2 ? 2 : 1;
      yield raw(bytes.subarray(at, at + size), start + BigInt(at), size, littleEndianData);
      at += size;
    }
  }

  /** An instruction in the units that its manual writes it in: bytes, halfwords or one word. */
  private *undecoded(
    bytes: Uint8Array,
    start: bigint,
    undecoded: string,
    { kind }: Region,
  ): Generator<ElfInstruction> {
    const { machine, littleEndian } = this.processor;
    const isBytes = machine === EM_386 || machine === EM_X86_64 || bytes.length % 2 === 1;
    const unit = isBytes ? 1 : kind === "code" && bytes.length === 4 ? 4 : 2;
    for (let at = 0; at < bytes.length; at += LONGEST_ROW) {
      const row = bytes.subarray(at, at + LONGEST_ROW);
      yield { ...raw(row, start + BigInt(at), unit, littleEndian), undecoded };
    }
  }
}

function raw(
  bytes: Uint8Array,
  address: bigint,
  unit: number,
  littleEndian: boolean,
): ElfInstruction {
  const words = new Words(bytes, { is64: false, littleEndian });
  const values = Array.from({ length: bytes.length / unit }, (_, i) =>
    words.integer(i * unit, unit),
  );
  return { address, bytes, mnemonic: DIRECTIVES[unit], operands: values.map(hex).join(", ") };
}
