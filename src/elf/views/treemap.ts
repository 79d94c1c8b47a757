/** A treemap of two levels, out of plain boxes: each box's area is its share of the whole. */
import { escapeHtml } from "../../support/bundle.js";
import { counted } from "../../support/listing.js";
import { hintHtml, printable, tint } from "../../support/table-cells.js";

export interface Tile {
  readonly name: string;
  readonly size: number;
}

export interface Group extends Tile {
  readonly colour: number;
  /** The largest first. They add up to `size`. */
  readonly tiles: readonly Tile[];
}

interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** The width that the layout is made for, in pixels. The page stretches it. */
const WIDTH = 900;
/** What would get fewer square pixels than this joins the rest. */
const LEAST_AREA = 150;
const [CHARACTER, LINE] = [6.7, 14];

/** Bruls, Huizing and van Wijk's layout: each strip takes sizes for as long as that makes them squarer. */
function squarified(sizes: readonly number[], box: Box): Box[] {
  const boxes: Box[] = [];
  const scale = (box.width * box.height) / sizes.reduce((a, b) => a + b, 0);
  const areas = sizes.map((size) => size * scale);
  let { x, y, width, height } = box;
  for (let first = 0, end = 1; first < areas.length; first = end++) {
    const side = Math.min(width, height);
    const oblongness = (sum: number, last: number): number =>
      Math.max(
        ...[areas[first], areas[last]].map((area) =>
          Math.abs(Math.log((area * side ** 2) / sum ** 2)),
        ),
      );
    let sum = areas[first];
    while (end < areas.length && oblongness(sum + areas[end], end) <= oblongness(sum, end - 1))
      sum += areas[end++];
    const thickness = sum / side;
    const isColumn = width >= height;
    let along = 0;
    for (const area of areas.slice(first, end)) {
      const length = area / thickness;
      boxes.push(
        isColumn
          ? { x, y: y + along, width: thickness, height: length }
          : { x: x + along, y, width: length, height: thickness },
      );
      along += length;
    }
    if (isColumn) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return boxes;
}

/** The items that are large enough to see, and one that stands for the others. */
function visible<T extends Tile>(items: readonly T[], least: number, rest: (tile: Tile) => T): T[] {
  const small = items.filter(({ size }) => size < least);
  if (small.length < 2) return [...items];
  const size = small.reduce((sum, item) => sum + item.size, 0);
  const kept = items.filter((item) => item.size >= least);
  return [...kept, rest({ name: `${counted(small.length, "smaller one")}`, size })].sort(
    (a, b) => b.size - a.size,
  );
}

function tileHtml(
  { name, size }: Tile,
  group: Group,
  box: Box,
  height: number,
  total: number,
): string {
  const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(3)}%`;
  const style =
    `position:absolute;left:${percent(box.x, WIDTH)};top:${percent(box.y, height)};` +
    `width:${percent(box.width, WIDTH)};height:${percent(box.height, height)};box-sizing:border-box;` +
    `overflow:hidden;text-overflow:ellipsis;text-indent:3px;border:1px solid ${tint(group.colour, 0.8)};background-color:${tint(group.colour, 0.3)}`;
  const hint = `${name} in ${group.name}: ${counted(size, "byte")}, ${((100 * size) / total).toFixed(1)}%`;
  const room = box.width > 5 * CHARACTER ? Math.floor((box.height - 2) / LINE) : 0;
  const text = [
    escapeHtml(printable(name.slice(0, 120))),
    `<div style="opacity:0.7">${counted(size, "B", "B")}</div>`,
  ];
  return `<div style="${style}"${hintHtml(hint)}>${text.slice(0, room).join("")}</div>`;
}

/** @param groups The largest first. */
export function treemapHtml(groups: readonly Group[], height: number): string {
  const total = groups.reduce((sum, { size }) => sum + size, 0);
  const least = (total * LEAST_AREA) / (WIDTH * height);
  const shown = visible(groups, least, (tile) => ({
    ...tile,
    name: "other sections",
    colour: 6,
    tiles: [tile],
  }));
  const areas = squarified(
    shown.map(({ size }) => size),
    { x: 0, y: 0, width: WIDTH, height },
  );
  const boxes = shown.flatMap((group, i) => {
    const tiles = visible(group.tiles, least, (tile) => tile);
    return squarified(
      tiles.map(({ size }) => size),
      areas[i],
    ).map((box, k) => tileHtml(tiles[k], group, box, height, total));
  });
  const keys = shown.slice(0, 12).map(({ name, size, colour }) => {
    const swatch = `<span style="color:${tint(colour, 0.9)}">■</span>`;
    return `<span style="white-space:nowrap;margin-right:10px">${swatch} ${escapeHtml(printable(name))} ${counted(size, "B", "B")}</span>`;
  });
  const frame = `position:relative;max-width:${WIDTH}px;height:${height}px;margin:4px 0;font-family:monospace;font-size:11px;line-height:${LINE}px;white-space:nowrap`;
  return `<div style="${frame}">${boxes.join("")}</div><div style="font-size:11px">${keys.join(" ")}</div>`;
}
