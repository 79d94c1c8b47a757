/** The hex view of a section or a symbol. */
import { counted, type Part } from "../../support/listing.js";
import { LINE_BREAK } from "../../support/table-cells.js";
import { SHF_COMPRESSED } from "../constants/sections.js";
import { ifIntact } from "../errors.js";
import { checkedWhole, hex } from "../format.js";
import type { ElfHexOptions } from "../presenter.js";
import type { ElfSection, Extent } from "../section.js";
import { byteSpans, COLOURS, type Highlight } from "./highlights.js";

const ROW_BYTES = 16;
const MOST_BYTES = 2 ** 20;
const WIDEST_PLACE = 16;

export function hexParts(extent: Extent, { start = 0, length = 512 }: ElfHexOptions): Part[] {
  const { section, size } = extent;
  if (checkedWhole(start, "start") > size) {
    throw new RangeError(`start is ${start}, but there are only ${counted(size, "byte")}.`);
  }
  const count = Math.min(checkedWhole(length, "length"), size - start, MOST_BYTES);
  const first = extent.start + start;
  const bytes = section.read(first, count);
  if (size === 0) return [{ note: "No bytes." }];
  const base = section.file.isLinked ? section.address : 0n;
  const byRow = highlightsByRow(section, base, first, bytes.length);
  const rows = [];
  for (let at = 0; at < bytes.length; at += ROW_BYTES) {
    const row = bytes.subarray(at, at + ROW_BYTES);
    const highlights = byRow.get(at / ROW_BYTES) ?? [];
    const text = Array.from(row, (b) => (b >= 32 && b < 127 ? String.fromCharCode(b) : ".")).join(
      "",
    );
    const labels = highlights
      .filter((highlight) => highlight.start >= first + at)
      .flatMap(({ hint = "", colour }) => [LINE_BREAK, { text: hint, highlight: colour }]);
    const address = hex(base + BigInt(first + at));
    rows.push([address, byteSpans(row, first + at, highlights), text, labels.slice(1)]);
  }
  const columns = [
    { title: base ? "address" : "offset", kind: "number" },
    { title: "bytes" },
    { title: "text" },
    { title: "relocations", kind: "name", optional: true },
  ] as const;
  const rest = size - start - count;
  const advice = `Use .hex({ start: ${start + count} }) for the next, or a greater length.`;
  const note = `${counted(rest, "more byte")} left out. ${advice}`;
  return [{ table: { columns, rows } }, ...(rest > 0 ? [{ note }] : [])];
}

function highlightsByRow(
  section: ElfSection,
  base: bigint,
  first: number,
  count: number,
): Map<number, Highlight[]> {
  const byRow = new Map<number, Highlight[]>();
  if (section.header.flags & SHF_COMPRESSED) return byRow;
  // A place that starts before the first byte can reach into the view.
  const from = Math.max(0, first - WIDEST_PLACE);
  const found = ifIntact(() =>
    section.file.tables.relocations.within(section, from, first + count - from),
  );
  found?.slice(0, 2 * count).map((relocation, i) => {
    const start = Number(relocation.offset - base);
    const { size, type } = relocation;
    const hint = `${type} ${ifIntact(() => relocation.targetText) ?? "?"}`;
    const rowOf = (offset: number): number => Math.floor((offset - first) / ROW_BYTES);
    for (let row = rowOf(start); row <= rowOf(start + Math.max(0, size - 1)); row++) {
      if (!byRow.has(row)) byRow.set(row, []);
      byRow.get(row)!.push({ start, size, hint, colour: i % COLOURS });
    }
  });
  return byRow;
}
