/** A line table before version 5 leaves it to `.debug_info`, of any version, to name the compiler's folder. */
import type { ByteCursor } from "../cursor.js";
import { ElfError, ifIntact } from "../errors.js";
import { DW_FORM, FormReader, readUnit, type Unit } from "./forms.js";
import type { DebugSections } from "./sections.js";

const DW_UT_COMPILE = 1;
const DW_UT_SKELETON = 4;
const DW_AT_STMT_LIST = 0x10;
const DW_AT_COMP_DIR = 0x1b;

type Abbreviation = readonly (readonly [attribute: number, form: number])[];

/** The folders that can be read, by the offset of their unit's line table. */
export function compilationFolders(sections: DebugSections): Map<number, string> {
  const folders = new Map<number, string>();
  ifIntact(() => {
    const abbreviations = new Abbreviations(sections);
    for (const info = sections.get("info").cursor(); !info.isAtEnd;) {
      const attributes = firstEntry(readUnit(info), abbreviations, sections);
      const [table, folder] = [attributes.get(DW_AT_STMT_LIST), attributes.get(DW_AT_COMP_DIR)];
      if (typeof table === "number" && typeof folder === "function") folders.set(table, folder());
    }
  });
  return folders;
}

function firstEntry(
  unit: Unit,
  abbreviations: Abbreviations,
  sections: DebugSections,
): Map<number, ReturnType<FormReader["read"]>> {
  const { cursor, offsetSize } = unit;
  const version = cursor.u16();
  const kind = version >= 5 ? cursor.u8() : DW_UT_COMPILE;
  if (kind !== DW_UT_COMPILE && kind !== DW_UT_SKELETON) return new Map();
  const earlySize = version >= 5 ? cursor.u8() : undefined;
  const table = Number(cursor.integer(offsetSize));
  const forms = new FormReader(unit, sections, earlySize ?? cursor.u8());
  // What is left of a unit after -gsplit-dwarf has an identifier here.
  if (kind === DW_UT_SKELETON) cursor.skip(8);
  const abbreviation = abbreviations.find(table, cursor.varint());
  return new Map(abbreviation.map(([attribute, form]) => [attribute, forms.read(form)]));
}

/** An entry names an abbreviation, which lists its attributes and their forms. */
class Abbreviations {
  /** Sound units each have a table of their own, or share a short one. Damaged ones could take hours. */
  private budget: number;

  constructor(private readonly sections: DebugSections) {
    const sizeOf = (name: string): number => sections.get(name).words.bytes.length;
    this.budget = sizeOf("abbrev") + 16 * sizeOf("info");
  }

  find(table: number, code: number): Abbreviation {
    const cursor = this.sections.get("abbrev").cursor(table);
    for (let found; (found = cursor.varint()) !== 0;) {
      const abbreviation = this.read(cursor);
      if (found === code) return abbreviation;
    }
    return [];
  }

  private read(cursor: ByteCursor): Abbreviation {
    // The entry's tag, and whether it has children.
    cursor.varint();
    cursor.u8();
    const pairs: [number, number][] = [];
    while (this.budget-- > 0) {
      const [attribute, form] = [cursor.varint(), cursor.varint()];
      if (attribute === 0) return pairs;
      // Such a value is in the abbreviation, and not in the entry.
      if (form === DW_FORM.implicit_const) cursor.varint();
      else pairs.push([attribute, form]);
    }
    throw new ElfError("The tables of .debug_abbrev overlap.");
  }
}
