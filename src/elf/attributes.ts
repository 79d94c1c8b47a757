/** Build attributes: what ARM and RISC-V code assumes of the processor that runs it. */
import { EM_ARM } from "./constants/header.js";
import { SHT_ATTRIBUTES } from "./constants/sections.js";
import { ByteCursor } from "./cursor.js";
import { ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";

export const ATTRIBUTES_VERSION = 0x41;
/** Heads the attributes that hold for the whole file. */
export const TAG_FILE = 1;

const TAG_COMPATIBILITY = 32;

/** The values, by the number of their tag. */
export type AttributeValues = ReadonlyMap<number, number | string>;

/** Odd tags hold text and even ones numbers, but ARM's first tags are older than that rule. */
function holdsText(tag: number, isArm: boolean): boolean {
  return isArm && tag < TAG_COMPATIBILITY ? tag === 4 || tag === 5 : tag % 2 === 1;
}

/** The attributes that the psABI defines, of an ARM or a RISC-V file. @internal */
export function readAttributes({ reader, hasSections }: ElfFile): AttributeValues {
  const values = new Map<number, number | string>();
  const header = hasSections && reader.sections.find(({ type }) => type === SHT_ATTRIBUTES);
  if (!header || header.size === 0) return values;
  const isArm = reader.machine === EM_ARM;
  const cursor = new ByteCursor(reader.words(header), "the build attributes");
  if (cursor.u8() !== ATTRIBUTES_VERSION) {
    throw new ElfError(`The build attributes in section ${header.index} have an unknown format.`);
  }
  while (!cursor.isAtEnd) {
    // Each length counts its own four bytes, and the inner one its tag as well.
    const vendor = cursor.part(cursor.u32() - 4);
    if (vendor.string() !== (isArm ? "aeabi" : "riscv")) continue;
    while (!vendor.isAtEnd) {
      const scope = vendor.u8();
      const tags = vendor.part(vendor.u32() - 5);
      while (scope === TAG_FILE && !tags.isAtEnd) {
        const tag = tags.varint();
        values.set(tag, holdsText(tag, isArm) ? tags.string() : tags.varint());
        if (isArm && tag === TAG_COMPATIBILITY) tags.string();
      }
    }
  }
  return values;
}
