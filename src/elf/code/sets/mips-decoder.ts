/** Decodes MIPS code, for the release and the processor that the file's flags name. */
import { viewOf } from "../../../support/bytes.js";
import { signExtend } from "../../../support/integers.js";
import { hex } from "../../format.js";
import type { Capstone, Decoded } from "../capstone.js";
import type { Processor } from "../instruction.js";
import { type Decoder, type Pattern, refusalAmong, UNKNOWN, unsupported } from "./set.js";

/** The mnemonics of jumps and branches. */
export const BRANCH = /^(j|b(?!reak|itswap|itrev|align|addu|clr|ins|mn?z|neg|se[lt]))/;

/** The values of the top four bits of e_flags. */
const LEVELS_64 = [2, 3, 4, 6, 8, 10];
const LEVELS_R6 = [9, 10];
/** The bits of e_flags that name a vendor's processor, such as Octeon or Loongson. */
const EF_MIPS_MACH = 0x00ff0000;
const MACH_OCTEON = [0x008b0000, 0x008d0000, 0x008e0000];

/** Vendors reuse the loads and stores of coprocessor 2, and Capstone takes those for Octeon's. */
const COPROCESSOR_2: Pattern = [0xcc000000, 0xc8000000, "this use of coprocessor 2"];
const VENDORS: readonly Pattern[] = [
  [0xfc000000, 0x48000000, "this vendor's extensions"],
  [0xfc000000, 0x70000000, "this vendor's extensions"],
];

/** What Release 6 has kept of the older instructions for 64 bits, which Capstone's R6 mode lacks. */
const KEPT_64 =
  /^(daddi?u|dsubu?|dadd|dnegu?|move|ld|sd|lwu|ds(ll|rl|ra)(v|32)?|drotr(v|32)?|d(ext|ins)[mu]?|dsbh|dshd|dm[ft]c[01])$/;

/** Capstone leaves out the 32 that these add to a field's position or size. */
function withWholeBitField(decoded: Decoded, word: number): Decoded {
  const [, name, form] = /^(dext|dins)([mu])$/.exec(decoded.mnemonic) ?? [];
  if (!name) return decoded;
  const [low, high] = [(word >> 6) & 31, (word >> 11) & 31];
  const position = form === "u" ? low + 32 : low;
  const size = high + 1 + (form === "m" ? 32 : 0) - (name === "dins" ? low : 0);
  const registers = decoded.operands.split(", ").slice(0, 2);
  return { size: 4, mnemonic: name, operands: [...registers, position, size].join(", ") };
}

/** Capstone takes some float instructions for branches of coprocessor 3, and misprints Octeon's operands. */
const MISPRINTED = /^(bc3|dm[ft]c2|seqi|snei)/;

/** Capstone gets the last operand of these wrong: most of all, the targets of the compact branches. */
function withR6Operand(decoded: Decoded, word: number, address: bigint): Decoded {
  const { mnemonic, operands } = decoded;
  const ending = (operand: string): Decoded => ({
    ...decoded,
    operands: operands.replace(/[^ ]+$/, () => operand),
  });
  if (/^d?lsa$/.test(mnemonic)) return ending(String(((word >> 6) & 3) + 1));
  if (/^(cache|pref|lld?|scd?)$/.test(mnemonic)) {
    return ending(signExtend(word >> 7, 9) + operands.slice(operands.indexOf("(")));
  }
  if (mnemonic[0] !== "b" || !BRANCH.test(mnemonic)) return decoded;
  const bits = /^b(al)?c$/.test(mnemonic) ? 26 : /^b(eq|ne)zc$/.test(mnemonic) ? 21 : 16;
  return ending(hex(address + BigInt(4 + 4 * signExtend(word, bits))));
}

function misreadFor(vendor: number, isWide: boolean): readonly Pattern[] {
  if (MACH_OCTEON.includes(vendor)) return [];
  return vendor ? [COPROCESSOR_2, ...VENDORS] : isWide ? [COPROCESSOR_2] : [];
}

export function ordinaryDecoder(
  capstone: Capstone,
  { is64, littleEndian, flags = 0 }: Processor,
): Decoder {
  const level = flags >>> 28;
  const isR6 = LEVELS_R6.includes(level);
  const isWide = is64 || LEVELS_64.includes(level);
  const misread = isR6 ? [] : misreadFor(flags & EF_MIPS_MACH, isWide);
  const older = capstone.engine("MIPS", [isWide ? "MIPS64" : "MIPS32"], littleEndian);
  const engine = isR6 ? capstone.engine("MIPS", ["MIPS32R6"], littleEndian) : older;
  return (rest, address) => {
    const bytes = rest.subarray(0, 4);
    const word = bytes.length < 4 ? 0 : viewOf(bytes).getUint32(0, littleEndian);
    const reason = refusalAmong(misread, word);
    if (reason) return { size: 4, reason };
    const kept =
      isR6 && isWide
        ? older(bytes, address).find(({ mnemonic }) => KEPT_64.test(mnemonic))
        : undefined;
    const decoded = kept ?? engine(bytes, address)[0];
    if (!decoded || MISPRINTED.test(decoded.mnemonic)) return { size: 4, reason: UNKNOWN };
    return withWholeBitField(isR6 ? withR6Operand(decoded, word, address) : decoded, word);
  };
}

/** The compressed encodings mix instructions of 16 and 32 bits. */
export function compressedDecoder(isMicro: boolean, littleEndian: boolean): Decoder {
  const reason = unsupported(isMicro ? "all of microMIPS" : "MIPS16");
  return (bytes) => {
    const opcode = bytes[littleEndian ? 1 : 0] >> 2;
    const isLong = isMicro ? ![1, 2, 3].includes(opcode & 7) : [0x03, 0x1e].includes(opcode >> 1);
    return { size: isLong ? 4 : 2, reason };
  };
}
