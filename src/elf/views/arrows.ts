/** Arrows in the margin of a listing, from each branch to its target. */
import { LINE_BREAK, type Span, tint } from "../../support/table-cells.js";
import type { ElfInstruction } from "../code/instruction.js";
import { COLOURS } from "./highlights.js";

const MOST_LANES = 8;
/** In pixels: the width of a lane, and how far down a row the middle of its first line is. */
const LANE = 7;
const MIDDLE = 10;

/** All the branches to one target, which share a line. Rows beyond the listing are `length`. */
interface Arrow {
  readonly target: number;
  readonly ends: ReadonlySet<number>;
  readonly top: number;
  readonly bottom: number;
  readonly colour: number;
}

function arrowsOf(instructions: readonly ElfInstruction[], end: bigint): Arrow[] {
  const rows = new Map(instructions.map(({ address }, row) => [address, row]));
  const last = instructions.at(-1)?.address ?? 0n;
  const ends = new Map<bigint, number[]>();
  for (const [row, { target }] of instructions.entries()) {
    if (target === undefined || !(rows.has(target) || (target > last && target < end))) continue;
    if (!ends.has(target)) ends.set(target, [rows.get(target) ?? instructions.length]);
    ends.get(target)!.push(row);
  }
  return [...ends.values()].map(([target, ...sources], i) => ({
    target,
    ends: new Set([target, ...sources]),
    top: Math.min(target, sources[0]),
    bottom: Math.max(target, sources.at(-1)!),
    colour: i % COLOURS,
  }));
}

/** For each lane, from the code outwards, the arrow in each row. Short arrows get the inner lanes. */
function lanesOf(arrows: Arrow[], length: number): (Arrow | undefined)[][] {
  const lanes: (Arrow | undefined)[][] = [];
  for (const arrow of arrows.sort((a, b) => a.bottom - a.top - (b.bottom - b.top))) {
    let lane = lanes.find((rows) => !rows.slice(arrow.top, arrow.bottom + 1).some(Boolean));
    if (!lane && lanes.length < MOST_LANES)
      lanes.push((lane = new Array(length + 1).fill(undefined)));
    lane?.fill(arrow, arrow.top, arrow.bottom + 1);
  }
  return lanes;
}

function rowText(crossing: readonly (Arrow | undefined)[], row: number): string {
  let text = "";
  let isJoined = false;
  for (const arrow of crossing.toReversed()) {
    const isEnd = arrow?.ends.has(row) ?? false;
    if (isEnd) text += row === arrow!.top ? "╭" : row === arrow!.bottom ? "╰" : "├";
    else text += arrow ? (isJoined ? "┼" : "│") : isJoined ? "─" : " ";
    isJoined ||= isEnd;
  }
  return text + (crossing.some((arrow) => arrow?.target === row) ? ">" : isJoined ? "─" : " ");
}

/** Boxes with one border each, which fill a row of any height, as characters would not. */
function rowHtml(crossing: readonly (Arrow | undefined)[], row: number): string {
  // The boxes count from the cell's edge, and reach into its padding, which is a lane wide.
  const width = (crossing.length + 2) * LANE;
  const box = (style: string): string => `<div style="position:absolute;${style}"></div>`;
  const boxes = crossing.flatMap((arrow, lane) => {
    if (!arrow) return [];
    const line = `solid ${tint(arrow.colour, 1)}`;
    const left = width - (lane + 2) * LANE;
    const top = row === arrow.top ? MIDDLE : 0;
    const extent = row === arrow.bottom ? `height:${MIDDLE - top + 1}px` : "bottom:0";
    const head = `left:${width - 5}px;top:${MIDDLE - 3.5}px;border-left:6px ${line};border-top:4px solid transparent;border-bottom:4px solid transparent`;
    return [
      box(`left:${left}px;top:${top}px;${extent};border-left:1px ${line}`),
      arrow.ends.has(row)
        ? box(`left:${left}px;top:${MIDDLE}px;width:${width - left}px;border-top:1px ${line}`)
        : "",
      arrow.target === row ? box(head) : "",
    ];
  });
  return `<div style="width:${width - 2 * LANE}px"></div>${boxes.join("")}`;
}

/**
 * A cell for each instruction, and how many targets found no room for an arrow.
 *
 * @param end Where the function ends. An arrow to a place that is not listed runs off the bottom.
 * @param heights The lines of text in each row.
 */
export function arrowCells(
  instructions: readonly ElfInstruction[],
  end: bigint,
  heights: readonly number[],
): { cells: Span[][]; leftOut: number } {
  const arrows = arrowsOf(instructions, end);
  const lanes = lanesOf(arrows, instructions.length);
  const cells = instructions.map((_, row): Span[] => {
    const crossing = lanes.map((lane) => lane[row]);
    if (!crossing.some(Boolean)) return [];
    const below = crossing
      .map((arrow) => (arrow && arrow.bottom > row ? "│" : " "))
      .toReversed()
      .join("");
    const rest = Array.from({ length: heights[row] - 1 }, () => [
      LINE_BREAK,
      { text: below, drawing: "" },
    ]);
    return [{ text: rowText(crossing, row), drawing: rowHtml(crossing, row) }, ...rest.flat()];
  });
  return { cells, leftOut: arrows.length - new Set(lanes.flat().filter(Boolean)).size };
}
