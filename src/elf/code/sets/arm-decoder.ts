/** Decodes ARM and Thumb code, for the profile and the version that the file was built for. */
import { concatBytes, viewOf } from "../../../support/bytes.js";
import type { Capstone, Decoded, Engine } from "../capstone.js";
import type { Processor } from "../instruction.js";
import { type Decoder, type Pattern, refusalAmong, UNKNOWN } from "./set.js";

const TAG_CPU_ARCH = 6;
const TAG_CPU_ARCH_PROFILE = 7;
/** Values of Tag_CPU_arch. */
const MICROCONTROLLERS = [11, 12, 13, 16, 17, 21];
const V8_A = [14, 15, 18, 19, 20, 22];
const V8_1_M = 21;

const HELIUM = "the M-profile vector extension (Helium)";
const SCALAR = "this instruction of Armv8.1-M";

/** A Thumb instruction's first halfword is the high half here. */
const MISREAD_IN_V8_1_M: readonly Pattern[] = [
  [0xec000e00, 0xec000e00, HELIUM], // in place of coprocessors 14 and 15
  [0xfc000f00, 0xfc000800, HELIUM], // and of coprocessor 8
  [0xef000000, 0xef000000, HELIUM], // in place of Neon
  [0xff000f10, 0xee000b10, HELIUM], // vdup, and vmov of a lane
  [0xfff08000, 0xea508000, SCALAR], // csel and its kin
  [0xfff0000d, 0xea50000d, SCALAR], // long shifts
  [0xf800d000, 0xf000c000, SCALAR], // dls, wls and le
  [0xffff0000, 0xe89f0000, SCALAR], // clrm
  [0xffbf0e00, 0xec9f0a00, SCALAR], // vscclrm
  [0xffffff0d, 0xf3af800d, SCALAR], // pac, aut and bti
  [0xfff00fe0, 0xfb500f00, SCALAR], // autg and bxaut
  [0xfff0f0f0, 0xfb60f000, SCALAR], // pacg
];

/** Armv8-A has given the encodings of most coprocessors to vector instructions. */
const OLD_COPROCESSOR = /^p(\d|1[0-3]),/;
/** The numbers of a microcontroller's special registers. Capstone makes up a name for any other. */
const SPECIAL_REGISTERS = [
  0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 16, 17, 18, 19, 20, 0x88, 0x89, 0x8a, 0x8b, 0x90, 0x91, 0x93,
  0x94, 0x98,
];

const NOP = 0xbf00;
const LONGEST_IT_BLOCK = 4;

function firstOf(
  engines: readonly Engine[],
  decode: (engine: Engine) => Decoded | undefined,
): Decoded | undefined {
  for (const engine of engines) {
    const decoded = decode(engine);
    if (decoded) return decoded;
  }
  return undefined;
}

function versionOf({ attributes }: Processor): number {
  return Number(attributes?.get(TAG_CPU_ARCH));
}

function isMicrocontroller(processor: Processor): boolean {
  const profile = processor.attributes?.get(TAG_CPU_ARCH_PROFILE);
  return MICROCONTROLLERS.includes(versionOf(processor)) || profile === "M".charCodeAt(0);
}

function isMisread({ mnemonic, operands }: Decoded, word: number, processor: Processor): boolean {
  // Capstone takes an `ldr` that steps the stack down for `pop`, and a matrix product for a hash.
  if (mnemonic.startsWith("pop")) return (word & 0x0fff0fff) === 0x041d0004;
  if (mnemonic.startsWith("sha")) return word >>> 24 === 0xfc;
  if (OLD_COPROCESSOR.test(operands)) return V8_A.includes(versionOf(processor));
  return (
    /^m(rs|sr)/.test(mnemonic) &&
    isMicrocontroller(processor) &&
    !SPECIAL_REGISTERS.includes(word & 0xff)
  );
}

export function armDecoder(capstone: Capstone, processor: Processor): Decoder {
  const engines = [[], ["V8"]].map((modes) =>
    capstone.engine("ARM", modes, processor.littleEndian),
  );
  return (bytes, address) => {
    const decoded = firstOf(engines, (engine) => engine(bytes.subarray(0, 4), address)[0]);
    return decoded &&
      !isMisread(decoded, viewOf(bytes).getUint32(0, processor.littleEndian), processor)
      ? decoded
      : { size: 4, reason: UNKNOWN };
  };
}

/** The conditions of the instructions that an `it` governs. Empty for any other instruction. */
function conditionsOf(halfword: number): number[] {
  if (halfword >> 8 !== 0xbf) return [];
  const conditions = [];
  for (let state = halfword & 0xff; state & 0xf; state = (state & 0xe0) | ((state << 1) & 0x1f)) {
    conditions.push(state >> 4);
  }
  return conditions;
}

/**
 * Capstone keeps the state of an IT block in its engine, even between calls, and loses count at
 * what it cannot decode. So the count is kept here: a conditional instruction is given an `it` of
 * its own, and no-ops use up whatever block is left open.
 */
export function thumbDecoder(capstone: Capstone, processor: Processor): Decoder {
  const { littleEndian } = processor;
  const modes = isMicrocontroller(processor)
    ? [["MCLASS"], ["MCLASS", "V8"]]
    : [[], ["V8"], ["MCLASS"]];
  const engines = modes.map((each) => capstone.engine("ARM", ["THUMB", ...each], littleEndian));
  const misread = versionOf(processor) === V8_1_M ? MISREAD_IN_V8_1_M : [];
  const encoded = (halfword: number): Uint8Array => {
    const bytes = Uint8Array.of(halfword >> 8, halfword & 0xff);
    return littleEndian ? bytes.reverse() : bytes;
  };
  const nops = concatBytes(Array.from({ length: LONGEST_IT_BLOCK }, () => encoded(NOP)));
  let conditions: number[] = [];

  return (bytes, address) => {
    if (bytes.length < 2) return { size: 2, reason: UNKNOWN };
    const view = viewOf(bytes);
    const first = view.getUint16(0, littleEndian);
    const size = first >= 0xe800 ? 4 : 2;
    const condition = conditions.shift();
    const opened = conditionsOf(first);
    if (opened.length > 0) conditions = opened;
    if (bytes.length < size) return { size, reason: UNKNOWN };
    const word = (first << 16) | (size === 4 ? view.getUint16(2, littleEndian) : 0);
    const reason = refusalAmong(misread, word);
    if (reason) return { size, reason };

    const own = bytes.subarray(0, size);
    const decoded = firstOf(engines, (engine) => {
      const [found] =
        condition === undefined
          ? engine(own, address)
          : engine(concatBytes([encoded(NOP | (condition << 4) | 8), own]), address - 2n, 2).slice(
              1,
            );
      if (condition !== undefined || opened.length > 0) engine(nops, 0n, LONGEST_IT_BLOCK);
      return found;
    });
    return decoded && !isMisread(decoded, word, processor) ? decoded : { size, reason: UNKNOWN };
  };
}
