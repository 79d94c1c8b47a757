/** What must be known about an instruction set to list its code, and to follow it. */
import type { Capstone, Decoded } from "../capstone.js";
import type { ElfInstruction, Processor, Region } from "../instruction.js";

/** An instruction that is left as raw words. */
export interface Refused {
  readonly size: number;
  readonly reason: string;
}

/** Decodes the instruction that `bytes` start with. It is called for each of a region's in turn. */
export type Decoder = (bytes: Uint8Array, address: bigint) => Decoded | Refused;

/** How an instruction leaves the straight line. */
export interface Flow {
  readonly kind: "call" | "jump" | "return" | "trap";
  readonly isConditional?: boolean;
  /** Where it goes, if the instruction itself says so. */
  readonly target?: bigint;
  /** Whether the next instruction runs before it takes effect. */
  readonly hasDelaySlot?: boolean;
}

/** An address that an instruction works out. */
export interface Reference {
  readonly address: bigint;
  /** A "number" may be an address, or just a number. "register" is a call or jump through one. */
  readonly use: "memory" | "address" | "number" | "register";
  /** For a load from a literal pool, how many bytes it takes, and whether they are a float. */
  readonly literal?: { readonly size: number; readonly isFloat: boolean };
}

/** The registers whose values follow from the code alone. */
export interface Registers {
  /** If the code can be loaded anywhere, a plain number is no address in it. */
  readonly isMovable: boolean;
  get(name: string): bigint | undefined;
  set(name: string, value: bigint | undefined): void;
  forgetAll(): void;
  /** An integer in memory that the program cannot change. */
  constantAt(address: bigint, size: number): bigint | undefined;
}

export interface InstructionSet {
  decoder(capstone: Capstone, processor: Processor, region: Region): Decoder;
  flowOf(instruction: ElfInstruction, processor: Processor): Flow | undefined;
  /** Brings `registers` past an instruction, and gives the address that it refers to. */
  follow(instruction: ElfInstruction, registers: Registers): Reference | undefined;
  /** The registers that a call leaves as they are. */
  readonly preserved: RegExp;
  /** How far the place that a branch counts from lies beyond the place of its relocation. */
  branchOrigin(instruction: ElfInstruction, place: bigint): bigint;
}

export const UNKNOWN = "the disassembler, Capstone 5, does not know the encoding";

/** The reason for an instruction that Capstone would take for another. */
export function unsupported(extension: string): string {
  return `the disassembler, Capstone 5, does not know ${extension}`;
}

/** Encodings that Capstone gets wrong: those whose bits under `mask` equal `value`. */
export type Pattern = readonly [mask: number, value: number, extension: string];

export function refusalAmong(patterns: readonly Pattern[], word: number): string | undefined {
  const found = patterns.find(([mask, value]) => (word & mask) >>> 0 === value);
  return found && unsupported(found[2]);
}

/** A number as Capstone writes it, such as "#-0x10". Undefined for anything else. */
export function numberIn(text: string | undefined): bigint | undefined {
  const match = /^#?(-?)(0x[\da-f]+|\d+)$/.exec(text ?? "");
  return match ? (match[1] ? -BigInt(match[2]) : BigInt(match[2])) : undefined;
}

/** The operands, split at the commas that are not inside brackets. */
export function operandsOf({ operands }: ElfInstruction): string[] {
  return operands.match(/(?:\[[^\]]*\]|\{[^}]*\}|[^,[{])+/g)?.map((text) => text.trim()) ?? [];
}

/** A sum of two values, if both are known. */
export function sum(a: bigint | undefined, b: bigint | undefined): bigint | undefined {
  return a === undefined || b === undefined ? undefined : a + b;
}

export function reference(
  address: bigint | undefined,
  use: Reference["use"],
): Reference | undefined {
  return address === undefined ? undefined : { address, use };
}
