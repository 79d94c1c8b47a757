/** What DWARF's tables share: a length that starts each unit, and values in one of many forms. */
import type { ByteCursor } from "../cursor.js";
import { ElfError } from "../errors.js";
import { hex } from "../format.js";
import type { DebugSections } from "./sections.js";

/** A length of 32 bits with this value says that the unit is in DWARF's 64-bit format. */
const LONG_FORMAT = 0xffffffff;

export interface Unit {
  /** Over the unit's bytes, after its length. */
  readonly cursor: ByteCursor;
  /** Where its length is in its section. */
  readonly offset: number;
  /** The size of an offset into a section. */
  readonly offsetSize: number;
}

/** The next unit of a section. */
export function readUnit(section: ByteCursor): Unit {
  const offset = section.at;
  const length = section.u32();
  if (length !== LONG_FORMAT) return { cursor: section.part(length), offset, offsetSize: 4 };
  return { cursor: section.part(Number(section.integer(8))), offset, offsetSize: 8 };
}

export const DW_FORM = {
  addr: 0x01,
  block2: 0x03,
  block4: 0x04,
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  block: 0x09,
  block1: 0x0a,
  data1: 0x0b,
  flag: 0x0c,
  sdata: 0x0d,
  strp: 0x0e,
  udata: 0x0f,
  sec_offset: 0x17,
  exprloc: 0x18,
  flag_present: 0x19,
  strx: 0x1a,
  addrx: 0x1b,
  strp_sup: 0x1d,
  data16: 0x1e,
  line_strp: 0x1f,
  implicit_const: 0x21,
  loclistx: 0x22,
  rnglistx: 0x23,
  strx1: 0x25,
  addrx4: 0x2c,
  GNU_addr_index: 0x1f01,
  GNU_str_index: 0x1f02,
  GNU_strp_alt: 0x1f21,
} as const;

/** Reads values of the forms that a line table, or the first entry of a unit, can hold. */
export class FormReader {
  constructor(
    private readonly unit: Unit,
    private readonly sections: DebugSections,
    private readonly addressSize: number,
  ) {}

  /** Text is read when it is asked for. What is neither text nor a number is skipped. */
  read(form: number): number | (() => string) | undefined {
    const { cursor, offsetSize } = this.unit;
    const integer = (size: number): number => Number(cursor.integer(size));
    const skip = (size: number): undefined => void cursor.skip(size);
    switch (form) {
      case DW_FORM.string: {
        const text = cursor.string();
        return () => text;
      }
      case DW_FORM.strp:
      case DW_FORM.line_strp: {
        const offset = integer(offsetSize);
        return () =>
          this.sections
            .get(form === DW_FORM.strp ? "str" : "line_str")
            .cursor(offset)
            .string();
      }
      case DW_FORM.data1:
      case DW_FORM.flag:
        return integer(1);
      case DW_FORM.data2:
        return integer(2);
      case DW_FORM.data4:
        return integer(4);
      case DW_FORM.data8:
        return integer(8);
      case DW_FORM.udata:
        return cursor.varint();
      case DW_FORM.sec_offset:
        return integer(offsetSize);
      case DW_FORM.flag_present:
        return 1;
      case DW_FORM.addr:
        return skip(this.addressSize);
      case DW_FORM.data16:
        return skip(16);
      case DW_FORM.strp_sup:
      case DW_FORM.GNU_strp_alt:
        return skip(offsetSize);
      case DW_FORM.sdata:
      case DW_FORM.strx:
      case DW_FORM.addrx:
      case DW_FORM.loclistx:
      case DW_FORM.rnglistx:
      case DW_FORM.GNU_addr_index:
      case DW_FORM.GNU_str_index:
        return void cursor.varint();
      case DW_FORM.block:
      case DW_FORM.exprloc:
        return skip(cursor.varint());
      case DW_FORM.block1:
        return skip(integer(1));
      case DW_FORM.block2:
        return skip(integer(2));
      case DW_FORM.block4:
        return skip(integer(4));
      default:
        // Indexes of strings, and then of addresses, in 1 to 4 bytes.
        if (form >= DW_FORM.strx1 && form <= DW_FORM.addrx4)
          return skip(1 + ((form - DW_FORM.strx1) % 4));
        throw new ElfError(
          `The unit at ${this.unit.offset} of ${cursor.what} has the unknown form ${hex(form)}.`,
        );
    }
  }
}
