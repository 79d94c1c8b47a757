/** The header of one line table: the settings of its program, and the files that it refers to. */
import type { ByteCursor } from "../cursor.js";
import { ElfError } from "../errors.js";
import { FormReader, type Unit } from "./forms.js";
import type { DebugSections } from "./sections.js";

const DW_LNCT_PATH = 1;
const DW_LNCT_DIRECTORY_INDEX = 2;
const DW_LNCT_LLVM_SOURCE = 0x2001;

export interface SourceFile {
  readonly path: string;
  /** Its text, if it was compiled with `-gembed-source`. */
  readonly embedded?: () => string;
}

export interface LineHeader {
  readonly instructionSize: number;
  readonly startsStatements: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1 on. The special opcodes follow. */
  readonly operandCounts: readonly number[];
  /** By the number that the program gives them. */
  readonly files: readonly (SourceFile | undefined)[];
}

/** @param folderOf Gives the compiler's folder, which the older headers leave out. */
export function readLineHeader(
  unit: Unit,
  sections: DebugSections,
  folderOf: () => string,
): LineHeader {
  const fault = (what: string): ElfError =>
    new ElfError(`The line table at ${unit.offset} of ${unit.cursor.what} has ${what}.`);
  const version = unit.cursor.u16();
  if (version < 2 || version > 5) throw fault(`version ${version}, but only 2 to 5 are known`);
  // The sizes of an address and of a segment selector. Each address in the program has its own.
  if (version >= 5) unit.cursor.skip(2);
  const cursor = unit.cursor.part(Number(unit.cursor.integer(unit.offsetSize)));
  const instructionSize = cursor.u8();
  if (version >= 4 && cursor.u8() > 1) throw fault("several operations to an instruction");
  const startsStatements = cursor.u8() !== 0;
  const lineBase = (cursor.u8() << 24) >> 24;
  const lineRange = cursor.u8();
  if (lineRange === 0) throw fault("a line_range of 0");
  const operandCounts = Array.from({ length: cursor.u8() - 1 }, () => cursor.u8());
  const files =
    version >= 5
      ? describedFiles(cursor, new FormReader({ ...unit, cursor }, sections, 0))
      : plainFiles(cursor, folderOf());
  return { instructionSize, startsStatements, lineBase, lineRange, operandCounts, files };
}

/** A path from a folder on, unless it is absolute. The compiler may have run on Windows. */
function joined(folder: string | undefined, path: string): string {
  if (!folder || /^([\\/]|[a-z]:[\\/])/i.test(path)) return path;
  return `${folder.replace(/\/$/, "")}/${path.replace(/^\.\//, "")}`;
}

/** Folders and files count from 1, and folder 0 is the compiler's. */
function plainFiles(cursor: ByteCursor, home: string): (SourceFile | undefined)[] {
  const folders = [home];
  for (let name; (name = cursor.string());) folders.push(joined(home, name));
  const files: (SourceFile | undefined)[] = [undefined];
  for (let name; (name = cursor.string());) {
    files.push({ path: joined(folders[cursor.varint()], name) });
    // Its time and its size.
    cursor.varint();
    cursor.varint();
  }
  return files;
}

/** Version 5 says which fields its folders and files have. Both count from 0. */
function describedFiles(cursor: ByteCursor, forms: FormReader): SourceFile[] {
  const [home, ...others] = describedEntries(cursor, forms).map(({ path }) => path());
  const folders = [home, ...others.map((path) => joined(home, path))];
  return describedEntries(cursor, forms).map(({ path, folder, embedded }) => ({
    path: joined(folders[folder], path()),
    embedded,
  }));
}

interface Entry {
  readonly path: () => string;
  readonly folder: number;
  readonly embedded: (() => string) | undefined;
}

function describedEntries(cursor: ByteCursor, forms: FormReader): Entry[] {
  const fields = Array.from({ length: cursor.u8() }, () => [cursor.varint(), cursor.varint()]);
  const entries: Entry[] = [];
  for (let count = cursor.varint(); count > 0; count--) {
    const values = new Map(fields.map(([content, form]) => [content, forms.read(form)]));
    const [path, folder, source] = [DW_LNCT_PATH, DW_LNCT_DIRECTORY_INDEX, DW_LNCT_LLVM_SOURCE].map(
      (content) => values.get(content),
    );
    if (typeof path !== "function") {
      throw new ElfError(`The entry before offset ${cursor.at} of ${cursor.what} has no path.`);
    }
    entries.push({
      path,
      folder: typeof folder === "number" ? folder : 0,
      embedded: typeof source === "function" ? source : undefined,
    });
  }
  return entries;
}
