/** The hex view of a file, a section or a symbol. Pointing at a byte names what it belongs to. */
import { counted, type Part } from "../../support/listing.js";
import { LINE_BREAK, type Span } from "../../support/table-cells.js";
import { filePieces, type Piece, sectionPieces } from "../anatomy.js";
import { ifIntact } from "../errors.js";
import type { ElfFile } from "../file.js";
import { checkedWhole, hex } from "../format.js";
import type { ElfHexOptions } from "../presenter.js";
import type { Extent } from "../section.js";
import { byteSpans, COLOURS, type Highlight } from "./highlights.js";

const ROW_BYTES = 16;
const MOST_BYTES = 2 ** 20;

/** Bytes from `start` on, which `read` and `piecesOf` count as `start` does. */
interface Subject {
  readonly start: number;
  readonly size: number;
  /** The address of byte 0, or 0 to show offsets. */
  readonly base: bigint;
  read(start: number, size: number): Uint8Array;
  piecesOf(from: number, to: number): Piece[];
}

interface Marked extends Highlight {
  /** What to write beside the row that it starts in. */
  readonly label: string | undefined;
}

export function hexParts({ section, start, size }: Extent, options: ElfHexOptions): Part[] {
  const base = section.file.isLinked ? section.address : 0n;
  return partsOf(
    {
      start,
      size,
      base,
      read: (at, count) => section.read(at, count),
      piecesOf: (from, to) => sectionPieces(section, from, to),
    },
    options,
  );
}

export function fileHexParts(file: ElfFile, options: ElfHexOptions): Part[] {
  return partsOf(
    {
      start: 0,
      size: file.size,
      base: 0n,
      read: (at, count) => file.read(at, count),
      piecesOf: (from, to) => filePieces(file, from, to),
    },
    options,
  );
}

function wordsFor(piece: Piece): Pick<Marked, "hint" | "label"> {
  switch (piece.kind) {
    case "hole": {
      const { relocation } = piece;
      const label = `${relocation.type} ${ifIntact(() => relocation.targetText) ?? "?"}`;
      return { label, hint: label };
    }
    case "field": {
      const { record, field, value, description, isFirst } = piece;
      const isHeader = /^(e|EI)_/.test(field);
      const hint = `${field} = ${value > 9 ? hex(value) : value}, of ${record}. ${description}`;
      return { label: isHeader ? field : isFirst ? record : undefined, hint };
    }
    case "string":
      return { label: undefined, hint: `The string "${piece.name}"` };
    case "other":
      return { label: piece.name, hint: piece.name };
    default:
      return {
        label: piece.name,
        hint: `The ${piece.kind} ${piece.name}, ${counted(piece.size, "byte")}`,
      };
  }
}

/** The pieces that reach into each row of `count` bytes from `first` on. */
function markedByRow(pieces: readonly Piece[], first: number, count: number): Marked[][] {
  const rows = Array.from({ length: Math.ceil(count / ROW_BYTES) }, (): Marked[] => []);
  const rowOf = (offset: number): number => Math.floor((offset - first) / ROW_BYTES);
  for (const [i, piece] of pieces.entries()) {
    const { start, size } = piece;
    const marked = {
      start,
      size,
      colour: i % COLOURS,
      isFaint: piece.kind !== "hole",
      ...wordsFor(piece),
    };
    const last = Math.min(rows.length - 1, rowOf(start + Math.max(0, size - 1)));
    for (let row = Math.max(0, rowOf(start)); row <= last; row++) rows[row].push(marked);
  }
  return rows;
}

function labelSpans(marked: readonly Marked[], separator: Span): Span[] {
  return marked
    .toSorted((a, b) => a.start - b.start || b.size - a.size)
    .flatMap(({ label, colour, hint, isFaint }) =>
      label
        ? [separator, { text: label, highlight: colour, isFaint, hint: isFaint ? hint : undefined }]
        : [],
    )
    .slice(1);
}

function partsOf(subject: Subject, { start = 0, length = 512 }: ElfHexOptions): Part[] {
  const { size, base } = subject;
  if (checkedWhole(start, "start") > size) {
    throw new RangeError(`start is ${start}, but there are only ${counted(size, "byte")}.`);
  }
  const count = Math.min(checkedWhole(length, "length"), size - start, MOST_BYTES);
  const first = subject.start + start;
  const bytes = subject.read(first, count);
  if (size === 0) return [{ note: "No bytes." }];
  const rows = markedByRow(subject.piecesOf(first, first + count), first, bytes.length).map(
    (marked, i) => {
      const at = first + i * ROW_BYTES;
      const row = bytes.subarray(i * ROW_BYTES, (i + 1) * ROW_BYTES);
      const text = Array.from(row, (b) => (b >= 32 && b < 127 ? String.fromCharCode(b) : "."));
      const starting = marked.filter((each) => each.start >= at || (i === 0 && each.isFaint));
      return [
        hex(base + BigInt(at)),
        byteSpans(row, at, marked),
        text.join(""),
        labelSpans(
          starting.filter(({ isFaint }) => isFaint),
          { text: ", " },
        ),
        labelSpans(
          starting.filter(({ isFaint }) => !isFaint),
          LINE_BREAK,
        ),
      ];
    },
  );
  const columns = [
    { title: base ? "address" : "offset", kind: "number" },
    { title: "bytes" },
    { title: "text" },
    { title: "holds", kind: "words", optional: true },
    { title: "relocations", kind: "name", optional: true },
  ] as const;
  const rest = size - start - count;
  const advice = `Use .hex({ start: ${start + count} }) for the next, or a greater length.`;
  const note = `${counted(rest, "more byte")} left out. ${advice}`;
  return [{ table: { columns, rows } }, ...(rest > 0 ? [{ note }] : [])];
}
