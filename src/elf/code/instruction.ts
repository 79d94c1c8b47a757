/** Instructions, and the processors that they are for. */
import type { AttributeValues } from "../attributes.js";

/** One instruction, or a few bytes of data among instructions. */
export interface ElfInstruction {
  /** Its address; in an object, its offset in its section. */
  readonly address: bigint;
  /** Its encoding, in the order of the file. */
  readonly bytes: Uint8Array;
  /** Such as "vaddsd". Data, and what cannot be decoded, is ".word", ".short" or ".byte". */
  readonly mnemonic: string;
  /** The text after the mnemonic. */
  readonly operands: string;
  /** If it is an instruction that shows as raw words, the reason. */
  readonly undecoded?: string;
  /** Its name, such as "L1", if a branch or a load in its function leads here. */
  readonly label?: string;
  /** Where a call or a branch goes. In an object, only a place in the same section is known. */
  readonly target?: bigint;
  /** The name of what it calls, branches to, loads or stores, such as "puts@plt" or "L1". */
  readonly refersTo?: string;
  /** The place in the source that it was compiled from, if the file has line tables. */
  readonly source?: ElfSourceLine;
}

/** A place in a source file. */
export interface ElfSourceLine {
  /** The path that the compiler was given, made absolute if the compiler noted its folder. */
  readonly file: string;
  /** The first line is 1. */
  readonly line: number;
  /** The first column is 1, and 0 stands for the whole line. */
  readonly column: number;
  /** What the line says, if the source is at hand. */
  readonly text?: string;
}

/** Which instructions some bytes hold. */
export interface Processor {
  readonly machine: number;
  readonly is64: boolean;
  readonly littleEndian: boolean;
  /** On ARM and AArch64, data can be big-endian among little-endian instructions. */
  readonly littleEndianData?: boolean;
  /** e_flags and the build attributes, which tell apart extensions that share encodings. */
  readonly flags?: number;
  readonly attributes?: AttributeValues;
}

/** From `start` on, the bytes are data, or instructions in the usual or in another encoding. */
export interface Region {
  readonly start: number;
  readonly kind: "code" | "thumb" | "micromips" | "mips16" | "data";
  /** On RISC-V, the extensions that hold here in place of the file's, as in "rv32i2p1_c2p0". */
  readonly extensions?: string;
}

export function isData({ mnemonic, undecoded }: ElfInstruction): boolean {
  return mnemonic.startsWith(".") && !undecoded;
}

export function endOf({ address, bytes }: ElfInstruction): bigint {
  return address + BigInt(bytes.length);
}
