/** Writes a little-endian relocatable ELF object, of either class. */
import { SHT_STRTAB, SHT_SYMTAB } from "../reader.js";
import { ByteWriter } from "./bytes.js";

const ET_REL = 1;
const SHT_PROGBITS = 1;
const SYMBOL_TYPES = { none: 0, object: 1, function: 2 };
const GLOBAL = 1 << 4;

/** SHF_ALLOC and SHF_EXECINSTR. */
export const CODE_FLAGS = 0x6;

export interface NewSection {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** By default SHT_PROGBITS. */
  readonly type?: number;
  readonly flags?: number;
  readonly alignment?: number;
  readonly link?: number;
  readonly info?: number;
  readonly entrySize?: number;
}

export interface NewSymbol {
  readonly name: string;
  readonly section: NewSection;
  readonly value: number;
  readonly size: number;
  readonly type: keyof typeof SYMBOL_TYPES;
  readonly global?: boolean;
}

export interface NewObject {
  readonly is64: boolean;
  readonly machine: number;
  readonly flags: number;
  readonly sections: readonly NewSection[];
  readonly symbols: readonly NewSymbol[];
}

export function writeObject(object: NewObject): Uint8Array {
  const word = object.is64 ? 8 : 4;
  const sections = [...object.sections, ...symbolTables(object)];
  const names = new ByteWriter();
  names.string("");
  const nameOffsets = [...sections.map(({ name }) => name), ".shstrtab"].map((name) =>
    names.string(name),
  );
  sections.push({ name: ".shstrtab", type: SHT_STRTAB, bytes: names.finish() });

  const headerSize = 40 + 3 * word;
  const body = new ByteWriter().bytes(new Uint8Array(headerSize));
  // Section 0 is all zeros.
  const table = new ByteWriter().bytes(new Uint8Array(16 + 6 * word));
  sections.forEach((section, i) => {
    const { type = SHT_PROGBITS, flags = 0, alignment = 1, link = 0, info = 0, bytes } = section;
    const offset = body.align(alignment).length;
    body.bytes(bytes);
    table.integers(4, nameOffsets[i], type).integers(word, flags, 0, offset, bytes.length);
    table.integers(4, link, info).integers(word, alignment, section.entrySize ?? 0);
  });
  const tableOffset = body.align(word).length;
  const file = body.bytes(table.finish()).finish();
  file.set(fileHeader(object, tableOffset, sections.length + 1));
  return file;
}

/** The last of the sections holds their names. */
function fileHeader(
  { is64, machine, flags }: NewObject,
  tableOffset: number,
  count: number,
): Uint8Array {
  const word = is64 ? 8 : 4;
  const [littleEndian, version] = [1, 1];
  return new ByteWriter()
    .integers(1, 0x7f, 0x45, 0x4c, 0x46, is64 ? 2 : 1, littleEndian, version)
    .align(16)
    .integers(2, ET_REL, machine)
    .integers(4, version)
    .integers(word, 0, 0, tableOffset)
    .integers(4, flags)
    .integers(2, 40 + 3 * word, 0, 0, 16 + 6 * word, count, count - 1)
    .finish();
}

/** `.symtab` and `.strtab`, which follow the object's own sections. Local symbols come first. */
function symbolTables({ is64, sections, symbols }: NewObject): NewSection[] {
  const locals = symbols.filter(({ global }) => !global);
  const entrySize = is64 ? 24 : 16;
  const names = new ByteWriter();
  names.string("");
  const table = new ByteWriter().bytes(new Uint8Array(entrySize));
  for (const symbol of [...locals, ...symbols.filter(({ global }) => global)]) {
    table.integers(4, names.string(symbol.name));
    if (!is64) table.integers(4, symbol.value, symbol.size);
    table.integers(1, (symbol.global ? GLOBAL : 0) | SYMBOL_TYPES[symbol.type], 0);
    table.integers(2, sections.indexOf(symbol.section) + 1);
    if (is64) table.integers(8, symbol.value, symbol.size);
  }
  return [
    {
      name: ".symtab",
      type: SHT_SYMTAB,
      bytes: table.finish(),
      alignment: is64 ? 8 : 4,
      link: sections.length + 2,
      info: locals.length + 1,
      entrySize,
    },
    { name: ".strtab", type: SHT_STRTAB, bytes: names.finish() },
  ];
}
