/** Enough of x86's encoding to step over the instructions that are newer than Capstone. */
import type { Decoded } from "../capstone.js";

const LEGACY_PREFIXES = new Set([0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0x67, 0xf0, 0xf2, 0xf3]);
const [VEX2, VEX3, EVEX, ESCAPE] = [0xc5, 0xc4, 0x62, 0x0f];
/** The opcodes after 0F that hold a family of system instructions, told apart by prefix and ModRM. */
const GROUPS = new Set([0x00, 0x01, 0x0d, 0x18, 0x1c, 0x1e, 0xae, 0xb9, 0xc7]);

/** Where the opcode, or a VEX or EVEX prefix, starts. */
function afterPrefixes(bytes: Uint8Array, is64: boolean): number {
  let at = 0;
  while (LEGACY_PREFIXES.has(bytes[at])) at++;
  return is64 && bytes[at] >> 4 === 4 ? at + 1 : at;
}

/** The bytes of a ModRM, with the index and the displacement that it asks for. */
function operandSize(bytes: Uint8Array, at: number): number {
  const [mode, register] = [bytes[at] >> 6, bytes[at] & 7];
  if (mode === 3) return 1;
  const hasIndex = register === 4;
  const base = hasIndex ? bytes[at + 1] & 7 : register;
  return 1 + Number(hasIndex) + (mode === 1 ? 1 : mode === 2 || base === 5 ? 4 : 0);
}

/** Which table of opcodes an instruction is from, and where its opcode is. */
function opcodeOf(bytes: Uint8Array, at: number): { map: number; at: number } | undefined {
  const [first, second] = bytes.subarray(at);
  if (first === VEX2) return { map: 1, at: at + 2 };
  if (first === VEX3) return { map: second & 0x1f, at: at + 3 };
  if (first === EVEX) return { map: second & 7, at: at + 4 };
  if (first !== ESCAPE) return undefined;
  if (second === 0x38 || second === 0x3a) return { map: second === 0x38 ? 2 : 3, at: at + 2 };
  return GROUPS.has(second) ? { map: 1, at: at + 1 } : undefined;
}

/** The size of an instruction in the spaces that extensions are added to, where the form is regular. */
export function sizeOfExtension(bytes: Uint8Array, is64: boolean): number | undefined {
  const start = afterPrefixes(bytes, is64);
  const found = opcodeOf(bytes, start);
  const hasShortAddress = !is64 && bytes.subarray(0, start).includes(0x67);
  if (!found || hasShortAddress || ![1, 2, 3, 5, 6].includes(found.map)) return undefined;
  const opcode = bytes[found.at];
  const hasImmediate =
    found.map === 3 ||
    (found.map === 1 && [0x70, 0x71, 0x72, 0x73, 0xc2, 0xc4, 0xc5, 0xc6].includes(opcode));
  const size = found.at + 1 + operandSize(bytes, found.at + 1) + Number(hasImmediate);
  return size <= bytes.length ? size : undefined;
}

/** Whether Capstone has taken a new instruction for an old one, by overlooking a prefix or a ModRM. */
export function isMisread(bytes: Uint8Array, { mnemonic }: Decoded, is64: boolean): boolean {
  const at = afterPrefixes(bytes, is64);
  if (bytes[at] !== ESCAPE) return false;
  const [opcode, modRm] = bytes.subarray(at + 1);
  const isPrefixed = bytes.subarray(0, at).some((byte) => [0x66, 0xf2, 0xf3].includes(byte));
  if (opcode === 0x01)
    return (
      isPrefixed && /^(clac|stac|encl[suv]|(rd|wr)pkru|vmm?call|m(onitor|wait)x?)$/.test(mnemonic)
    );
  const isHint = (opcode === 0x18 && (modRm & 0x30) === 0x30) || opcode === 0x1c;
  return isHint || mnemonic === "ud1";
}
