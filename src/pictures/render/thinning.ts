/** Writes path data for lines and dots, leaving out the points that the eye would not miss. */
import type { Columns } from "../scene.js";
import { rounded } from "../svg.js";
import type { Box } from "./view.js";

/** Shorter series are drawn in full. */
const THIN_ABOVE = 2000;
const MOST_POINTS = 20_000;
/** Browsers drop paths that reach much further than this, in pixels. */
const FAR = 1e6;
/** In a list of indices, lifts the pen. */
const GAP = -1;

function pixel(x: number, y: number): string {
  const near = (value: number): number => rounded(Math.max(-FAR, Math.min(FAR, value)));
  return `${near(x)} ${near(y)}`;
}

/** A line through pixel positions, broken at each NaN. A point between two gaps becomes a dot. */
export function linePath([xs, ys]: Columns): string {
  let path = "";
  let run = 0;
  for (const i of [...indicesToDraw(xs, ys), GAP]) {
    if (i === GAP || Number.isNaN(xs[i] + ys[i])) {
      if (run === 1) path += "h0";
      run = 0;
    } else {
      path += (run++ === 0 ? "M" : " ") + pixel(xs[i], ys[i]);
    }
  }
  return path;
}

function indicesToDraw(xs: Float64Array, ys: Float64Array): Iterable<number> {
  if (xs.length <= THIN_ABOVE) return xs.keys();
  const kept = columnExtremes(xs, ys);
  if (kept.length <= MOST_POINTS) return kept;
  // The line keeps turning back, as an orbit does, so nothing is left but to sample it.
  const stride = Math.ceil(kept.length / MOST_POINTS);
  const sampled: number[] = [];
  for (let k = 0; k < kept.length; k += stride) {
    sampled.push(kept[k]);
    if (kept.slice(k + 1, k + stride).includes(GAP)) sampled.push(GAP);
  }
  return [...sampled, kept.at(-1)!];
}

/**
 * Of each run of points within one column of pixels, the first, lowest, highest and last. They
 * cover the same pixels as the whole run, so no spike is lost.
 */
function columnExtremes(xs: Float64Array, ys: Float64Array): number[] {
  const kept: number[] = [];
  const missing = (i: number): boolean => Number.isNaN(xs[i] + ys[i]);
  for (let first = 0; first < xs.length;) {
    if (missing(first)) {
      if (kept.at(-1) !== GAP) kept.push(GAP);
      first++;
      continue;
    }
    const column = Math.floor(xs[first]);
    let [lowest, highest, last] = [first, first, first];
    for (let i = first + 1; i < xs.length; i++) {
      if (missing(i)) continue;
      if (Math.floor(xs[i]) !== column) break;
      if (ys[i] < ys[lowest]) lowest = i;
      if (ys[i] > ys[highest]) highest = i;
      last = i;
    }
    kept.push(...[...new Set([first, lowest, highest, last])].sort((a, b) => a - b));
    first = last + 1;
  }
  return kept;
}

/** Strokes of no length, which round caps turn into dots. In a crowd, one dot stands for a cell. */
export function dotsPath([xs, ys]: Columns, area: Box): string {
  const { left, top, width, height } = area;
  for (let cell = xs.length > THIN_ABOVE ? 1 : 0; ; cell++) {
    const columns = cell && Math.floor(width / cell) + 1;
    const taken = new Uint8Array(cell && columns * (Math.floor(height / cell) + 1));
    const kept: number[] = [];
    for (let i = 0; i < xs.length && kept.length <= MOST_POINTS; i++) {
      const [x, y] = [xs[i] - left, ys[i] - top];
      if (!(x >= 0 && x <= width && y >= 0 && y <= height)) continue;
      if (cell) {
        const index = Math.floor(y / cell) * columns + Math.floor(x / cell);
        if (taken[index]) continue;
        taken[index] = 1;
      }
      kept.push(i);
    }
    if (kept.length <= MOST_POINTS) return kept.map((i) => `M${pixel(xs[i], ys[i])}h0`).join("");
  }
}
