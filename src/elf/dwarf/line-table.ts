/** DWARF's line tables: which line of the source each instruction came from. Loaded on first use. */
import { lowerBound } from "../../support/integers.js";
import { AddressMap, placeKey } from "../address-map.js";
import type { ElfSourceLine } from "../code/instruction.js";
import { attempt, ElfError } from "../errors.js";
import type { ElfFile } from "../file.js";
import { hex } from "../format.js";
import { ElfList, type ListKind } from "../list.js";
import { Presented, type Presenter } from "../presenter.js";
import type { ElfSection } from "../section.js";
import { compilationFolders } from "./folders.js";
import { readUnit } from "./forms.js";
import { readLineHeader, type SourceFile } from "./line-header.js";
import { runLineProgram, type Sequence } from "./line-program.js";
import { DebugSection, DebugSections } from "./sections.js";
import { type SourceText, sourceTextOf } from "./sources.js";

/** A row takes about 50 bytes of memory, and as little as one byte of the file. */
const LARGEST_TABLE = 2 ** 26;
const MOST_PROBLEMS = 10;

/** One row of a line table. It holds for the instructions from its address up to the next row's. */
export interface ElfLineRow extends ElfSourceLine {
  /** An address; in an object, an offset in `section`. */
  readonly address: bigint;
  /** In an object, the section of the code. */
  readonly section: ElfSection | undefined;
  /** Whether a debugger should stop here when it steps by lines. */
  readonly isStatement: boolean;
  /** Whether it only marks the end of a run of instructions. */
  readonly isEnd: boolean;
  /** The row as plain data. */
  toJSON(): Record<string, unknown>;
}

/** The rows of a file's line tables. `get` takes a place such as "main.c:12". */
export type ElfLineList = ElfList<
  ElfLineRow,
  "address" | "file" | "line" | "column" | "section" | "isStatement" | "isEnd"
>;

const ROWS: ListKind<ElfLineRow> = {
  noun: "line table row",
  keys: ["address", "file", "line", "column", "section", "isStatement", "isEnd"],
  nameOf: ({ file, line }) => `${file.split(/[\\/]/).at(-1)}:${line}`,
};

/** The line tables of a file, as one. A line of 0 stands for code that belongs to no line. */
export class ElfLineTable extends Presented {
  /** Every row, in the order of the file. */
  readonly rows: ElfLineList;
  /** What is damaged. The tables of the other source files are still read. */
  readonly problems: readonly ElfError[];
  private readonly sequences: Sequence[] = [];
  private map: AddressMap<Sequence> | undefined;
  private readonly texts = new Map<string, SourceText>();

  /** @internal */
  constructor(
    /** The file that it is in. */
    readonly file: ElfFile,
  ) {
    super();
    const { sequences } = this;
    const problems = (this.problems = readSequences(file, sequences));
    if (sequences.length === 0 && problems.length > 0) throw problems[0];
    let total = 0;
    const ends = sequences.map(({ length }) => (total += length));
    const read = (position: number): ElfLineRow => {
      const k = lowerBound(ends.length, (i) => ends[i] <= position);
      return this.row(sequences[k], position - ends[k] + sequences[k].length);
    };
    this.rows = new ElfList(ROWS, file.presenter.lineRow, total, read, problems);
  }

  /** The paths of the source files that have code. */
  get files(): string[] {
    const files = new Set(this.sequences.flatMap((sequence) => [...new Set(sequence.files)]));
    return [...new Set([...files].map(({ path }) => path))];
  }

  /** The row that holds for an address. An object's addresses are offsets, so it needs their section. */
  at(address: bigint | number, section?: ElfSection | string): ElfLineRow | undefined {
    const { file } = this;
    const index = file.isLinked ? undefined : this.indexOf(section);
    this.map ??= new AddressMap(
      withoutDiscarded(this.sequences, file).map((owner) => ({
        start: placeKey(owner.sectionIndex, owner.start),
        size: owner.size,
        owner,
      })),
    );
    const found = this.map.find(placeKey(index, BigInt(address)));
    if (!found) return undefined;
    const { offsets } = found.owner;
    const after = lowerBound(offsets.length, (i) => offsets[i] <= found.offset);
    return after > 0 ? this.row(found.owner, after - 1) : undefined;
  }

  /** Its rows as plain data. */
  toJSON(): Record<string, unknown>[] {
    return this.rows.toJSON();
  }

  /** @internal Why the lines of a file that some row has named have no text, if they have none. */
  whyNoText(path: string): string | undefined {
    const text = this.texts.get(path);
    return text && "missing" in text ? text.missing : undefined;
  }

  /** @internal */
  protected get view(): Presenter["lineTable"] {
    return this.file.presenter.lineTable;
  }

  private indexOf(section: ElfSection | string | undefined): number | undefined {
    if (section !== undefined) {
      return (typeof section === "string" ? this.file.sections.get(section) : section).index;
    }
    const indexes = new Set(this.sequences.map(({ sectionIndex }) => sectionIndex));
    if (indexes.size <= 1) return [...indexes][0];
    throw new RangeError(
      'This object has code in several sections. Name one: at(offset, ".text.main").',
    );
  }

  private textOf(source: SourceFile, line: number): string | undefined {
    if (!this.texts.has(source.path)) this.texts.set(source.path, sourceTextOf(this.file, source));
    const text = this.texts.get(source.path)!;
    return "lines" in text ? text.lines[line - 1] : undefined;
  }

  private row(sequence: Sequence, i: number): ElfLineRow {
    const { sectionIndex } = sequence;
    const [source, line, column] = [sequence.files[i], sequence.lines[i], sequence.columns[i]];
    const address = sequence.start + BigInt(sequence.offsets[i]);
    const section = sectionIndex === undefined ? undefined : this.file.sections.at(sectionIndex);
    const facts = {
      file: source.path,
      line,
      column,
      isStatement: sequence.statements[i],
      isEnd: i === sequence.length - 1,
    };
    return Object.defineProperties(
      { address, section, ...facts },
      {
        text: { get: () => this.textOf(source, line) },
        toJSON: { value: () => ({ address: hex(address), section: section?.name, ...facts }) },
      },
    ) as ElfLineRow;
  }
}

/** Adds the sequences that can be read to `sequences`, and gives what stopped the others. */
function readSequences(file: ElfFile, sequences: Sequence[]): ElfError[] {
  const sections = new DebugSections(file);
  const problems: ElfError[] = [];
  let folders: Map<number, string> | undefined;
  const guarded = (read: () => void): void => {
    const problem = attempt(read);
    if (problem instanceof ElfError && problems.length < MOST_PROBLEMS) problems.push(problem);
  };
  let room = LARGEST_TABLE;
  for (const section of DebugSection.all(file, "line")) {
    checkReadable(section, (room -= section.words.bytes.length));
    guarded(() => {
      for (const cursor = section.cursor(); !cursor.isAtEnd;) {
        const unit = readUnit(cursor);
        const folderOf = (): string =>
          (folders ??= compilationFolders(sections)).get(unit.offset) ?? "";
        if (unit.cursor.isAtEnd) continue;
        guarded(() => {
          const header = readLineHeader(unit, sections, folderOf);
          for (const sequence of runLineProgram(header, unit.cursor, section))
            sequences.push(sequence);
        });
      }
    });
  }
  return problems;
}

function checkReadable({ section, skipped }: DebugSection, room: number): void {
  if (room < 0)
    throw new ElfError(`${section.name} is larger than the limit of ${LARGEST_TABLE} bytes.`);
  if (skipped.length === 0) return;
  throw new ElfError(
    `${section.name} needs a relocation, ${skipped[0].type}, that cannot be applied here. Link the object first.`,
  );
}

/**
 * A linker that drops a function leaves its rows at address 0, where firmware has real code. So a
 * sequence there counts only if it is the one that ends where a function does.
 */
function withoutDiscarded(sequences: readonly Sequence[], file: ElfFile): readonly Sequence[] {
  const atZero = sequences.filter(({ start }) => start === 0n);
  if (!file.isLinked || atZero.length === 0) return sequences;
  const functions = file.functions.where(({ isDefined }) => isDefined);
  const ends = new Set(functions.map(({ start, size }) => Number(start) + size));
  const real = functions.find(({ start }) => start === 0n)
    ? atZero.filter(({ size }) => ends.has(size))
    : [];
  return [...sequences.filter(({ start }) => start !== 0n), ...(real.length === 1 ? real : [])];
}
