/** Says what each byte of a file belongs to: a field of a record, a symbol, a string or a hole. */
import { SHT_DYNAMIC, SHT_GROUP } from "./constants/sections.js";
import { ifIntact } from "./errors.js";
import type { ElfFile } from "./file.js";
import type { ElfItem } from "./item.js";
import { Places } from "./places.js";
import { SHT_NOBITS, SHT_REL, SHT_RELA } from "./reader.js";
import {
  DYNAMIC_ENTRY,
  fieldsOf,
  HEADER,
  IDENTIFICATION,
  type Layout,
  NOTE,
  RELOCATION,
  SECTION,
  SEGMENT,
  SYMBOL,
} from "./records.js";
import type { ElfRelocation } from "./relocation.js";
import type { ElfSection } from "./section.js";
import { holdsSymbols } from "./table-directory.js";

/** A run of bytes with one meaning. */
export type Piece = { readonly start: number; readonly size: number } & (
  | { readonly kind: "hole"; readonly relocation: ElfRelocation }
  | {
      readonly kind: "field";
      readonly record: string;
      readonly field: string;
      readonly description: string;
      readonly value: number | bigint;
      readonly isFirst: boolean;
    }
  | { readonly kind: "symbol" | "string" | "section" | "other"; readonly name: string }
);

const WIDEST_HOLE = 16;
const IDENTIFICATION_SIZE = 16;

function fieldPieces(
  layout: Layout,
  item: Pick<ElfItem, "raw">,
  record: string,
  start: number,
  is64: boolean,
): Piece[] {
  const { raw } = item;
  return fieldsOf(layout, is64)
    .filter(({ name }) => name in raw)
    .map(({ name: field, offset, size }) => ({
      kind: "field",
      start: start + offset,
      size,
      record,
      field,
      description: layout[field][1],
      value: raw[field],
      isFirst: offset === 0,
    }));
}

interface Table<Item> {
  readonly layout: Layout;
  readonly start: number;
  readonly entrySize: number;
  readonly items: { readonly length: number; get(index: number): Item };
  nameOf(item: Item): string;
}

/** The fields of the entries that reach into the bytes from `from` up to `to`. */
function tablePieces<Item extends ElfItem>(
  table: Table<Item>,
  from: number,
  to: number,
  is64: boolean,
): Piece[] {
  const { layout, start, entrySize, items } = table;
  const pieces = [];
  for (
    let i = Math.max(0, Math.floor((from - start) / entrySize));
    i < items.length && start + i * entrySize < to;
    i++
  ) {
    const item = items.get(i);
    pieces.push(...fieldPieces(layout, item, table.nameOf(item), start + i * entrySize, is64));
  }
  return pieces;
}

function named(what: string, index: number, name: string | undefined): string {
  return name ? `${what} ${index} (${name})` : `${what} ${index}`;
}

function recordPieces(section: ElfSection, from: number, to: number): Piece[] {
  const { file, header } = section;
  const { is64, wordBytes } = file.reader;
  const table = <Item extends ElfItem>(
    rest: Omit<Table<Item>, "start" | "entrySize">,
    entrySize = header.entrySize,
  ): Piece[] => tablePieces({ ...rest, start: 0, entrySize }, from, to, is64);
  if (holdsSymbols(header)) {
    return table({
      layout: SYMBOL,
      items: section.symbols,
      nameOf: (s) => named("symbol", s.index, s.demangled),
    });
  }
  if (header.type === SHT_REL || header.type === SHT_RELA) {
    return table({
      layout: RELOCATION,
      items: section.relocations,
      nameOf: (r) => named("relocation", r.index, r.type),
    });
  }
  if (header.type === SHT_DYNAMIC) {
    return table(
      { layout: DYNAMIC_ENTRY, items: file.dynamic, nameOf: ({ tag }) => tag },
      2 * wordBytes,
    );
  }
  if (header.type === SHT_GROUP)
    return [{ kind: "other", name: "the group's flags", start: 0, size: 4 }];
  return section.type === "SHT_NOTE" ? notePieces(section) : [];
}

function notePieces({ file, index }: ElfSection): Piece[] {
  return file.notes
    .where(({ place }) => place.section === index)
    .toArray()
    .flatMap((note): Piece[] => {
      const { start, ownerStart, dataStart } = note.place;
      return [
        ...fieldPieces(NOTE, note, note.type, start, file.reader.is64),
        {
          kind: "other",
          name: `the owner of ${note.type}`,
          start: ownerStart,
          size: note.raw.n_namesz,
        },
        {
          kind: "other",
          name: `the contents of ${note.type}`,
          start: dataStart,
          size: note.data.length,
        },
      ];
    });
}

function stringPieces(section: ElfSection, from: number, to: number): Piece[] {
  if (section.type !== "SHT_STRTAB" && !section.flags.includes("SHF_STRINGS")) return [];
  const { words } = section;
  const pieces: Piece[] = [];
  for (
    let start = from > 0 ? words.bytes.lastIndexOf(0, from - 1) + 1 : 0;
    start < Math.min(to, words.bytes.length);
  ) {
    const end = words.bytes.indexOf(0, start) + 1 || words.bytes.length;
    if (end > start + 1)
      pieces.push({ kind: "string", name: words.string(start, 80), start, size: end - start });
    start = end;
  }
  return pieces;
}

function holePieces(section: ElfSection, from: number, to: number): Piece[] {
  const base = section.file.isLinked ? section.address : 0n;
  // A place that starts before the first byte can reach into the view.
  const first = Math.max(0, from - WIDEST_HOLE);
  return section.file.tables.relocations
    .within(section, first, to - first)
    .slice(0, 2 * (to - first))
    .map((relocation) => ({
      kind: "hole",
      relocation,
      start: Number(relocation.offset - base),
      size: relocation.size,
    }));
}

function symbolPieces(section: ElfSection, from: number, to: number): Piece[] {
  return Places.of(section.file)
    .within(section, from, to - from)
    .filter((symbol) => symbol.section === section)
    .map((symbol) => ({
      kind: "symbol",
      name: symbol.demangled,
      start: symbol.offsetInSection!,
      size: symbol.size,
    }));
}

/** The pieces among some bytes of a section. Where several hold a byte, the first says the most. */
export function sectionPieces(section: ElfSection, from: number, to: number): Piece[] {
  const finders = [holePieces, recordPieces, symbolPieces, stringPieces];
  return finders.flatMap((find) => ifIntact(() => find(section, from, to)) ?? []);
}

function headerPieces(file: ElfFile, from: number, to: number): Piece[] {
  const { header, reader } = file;
  const { raw } = header;
  const tables = [
    () =>
      tablePieces(
        {
          layout: SEGMENT,
          start: Number(raw.e_phoff),
          entrySize: raw.e_phentsize,
          items: file.segments,
          nameOf: (s) => named("program header", s.index, s.type),
        },
        from,
        to,
        reader.is64,
      ),
    () =>
      tablePieces(
        {
          layout: SECTION,
          start: Number(raw.e_shoff),
          entrySize: raw.e_shentsize,
          items: file.sections,
          nameOf: (s) => named("section header", s.index, s.name),
        },
        from,
        to,
        reader.is64,
      ),
  ];
  return [
    { kind: "other", name: "the magic number", start: 0, size: 4 },
    ...fieldPieces(IDENTIFICATION, header, "e_ident", 4, reader.is64),
    { kind: "other", name: "padding", start: 9, size: IDENTIFICATION_SIZE - 9 },
    ...fieldPieces(HEADER, header, "ELF header", IDENTIFICATION_SIZE, reader.is64),
    ...tables.flatMap((read) => ifIntact(read) ?? []),
  ];
}

/** The pieces among some bytes of a file. */
export function filePieces(file: ElfFile, from: number, to: number): Piece[] {
  const stored = (file.hasSections ? file.sections.toArray() : []).filter(
    ({ header: { type }, offset, size }) =>
      type !== 0 && type !== SHT_NOBITS && size > 0 && offset < to && offset + size > from,
  );
  // Sound sections do not overlap, so the bytes in view are all that they can need.
  let room = to - from;
  const contents = stored.flatMap((section): Piece[] => {
    const { offset, size, name } = section;
    const [first, last] = [Math.max(0, from - offset), Math.min(size, to - offset)];
    if ((room -= last - first) < 0) return [];
    const inside = section.isCompressed ? [] : sectionPieces(section, first, last);
    return [
      ...inside.map((piece) => ({ ...piece, start: piece.start + offset })),
      { kind: "section", name, start: offset, size },
    ];
  });
  return [...headerPieces(file, from, to), ...contents];
}
