/** Draws heat maps and their colour bar, each as an embedded PNG. */
import * as chromatic from "d3-scale-chromatic";
import { platform } from "../../support/platform.js";
import type { Grid, HeatMark, HeatStyle, Interval } from "../scene.js";
import { element, label, paint, widthOf } from "../svg.js";
import { upright } from "./flat-view.js";
import { encodePng } from "./png.js";
import { scaleOf, type Tick, ticksOf } from "./scale.js";
import type { Box, View } from "./view.js";

const SHADES = 255;
const BAR_GAP = 12;
const BAR_WIDTH = 12;

const COLOR_MAPS: Record<NonNullable<HeatStyle["colors"]>, (share: number) => string> = {
  viridis: chromatic.interpolateViridis,
  magma: chromatic.interpolateMagma,
  inferno: chromatic.interpolateInferno,
  turbo: chromatic.interpolateTurbo,
  gray: (share) => `rgb(${Array(3).fill(Math.round(255 * share))})`,
  diverging: (share) => chromatic.interpolateRdBu(1 - share),
};

/** d3 gives either "#rrggbb" or "rgb(r, g, b)". */
function channels(color: string): number[] {
  if (color.startsWith("#")) return color.match(/\w\w/g)!.map((pair) => parseInt(pair, 16));
  return color.match(/\d+/g)!.map(Number);
}

function paletteOf({ colors = "viridis", levels = SHADES }: HeatStyle): Uint8Array {
  const shades = Array.from({ length: levels }, (_, i) => COLOR_MAPS[colors](i / (levels - 1)));
  return Uint8Array.from([0, 0, 0, ...shades.flatMap(channels)]);
}

/** The palette index of each value: 0 for NaN, and the nearer end for one out of range. */
function shade({ values }: Grid, range: Interval, heat: HeatStyle): Uint8Array {
  const { levels = SHADES, logColor } = heat;
  const { place } = scaleOf(range, [0, levels], logColor);
  const [least, greatest] = [Math.min(...range), Math.max(...range)];
  const indices = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const level = place(Math.max(least, Math.min(greatest, values[i])));
    if (!Number.isNaN(level)) indices[i] = 1 + Math.min(levels - 1, Math.floor(level));
  }
  return indices;
}

/** An image whose first pixel is at (x0, y0), and whose last is at (x1, y1). */
function image(
  png: Uint8Array,
  [x0, x1]: Iterable<number>,
  [y0, y1]: Iterable<number>,
  sharp = true,
): string {
  if (!Number.isFinite(x0 + x1 + y0 + y1)) return "";
  const [flipX, flipY] = [Math.sign(x1 - x0), Math.sign(y1 - y0)];
  return element("image", {
    x: x0 * flipX,
    y: y0 * flipY,
    width: Math.abs(x1 - x0),
    height: Math.abs(y1 - y0),
    transform: `scale(${flipX} ${flipY})`,
    preserveAspectRatio: "none",
    style: sharp ? "image-rendering:pixelated" : undefined,
    href: `data:image/png;base64,${platform.codecs.toBase64(png)}`,
  });
}

/** A background that many frames share is encoded once. */
const encoded = new WeakMap<HeatMark, { range: string; png: Uint8Array }>();

export function drawHeatmap(mark: HeatMark, view: View, shared: Interval): string {
  const { grid, heat } = mark;
  const range = heat.range ?? shared;
  let entry = encoded.get(mark);
  if (entry?.range !== String(range)) {
    const png = encodePng(shade(grid, range, heat), grid.columns, paletteOf(heat));
    encoded.set(mark, (entry = { range: String(range), png }));
  }
  const [xs, ys] = view.project(mark.at);
  return image(entry.png, xs, ys, grid.columns * 3 <= view.area.width);
}

function barTicks(heat: HeatStyle, range: Interval): Tick[] {
  return ticksOf(range, 5, heat.logColor);
}

/** The pixels that the colour bar needs beside the plot. */
export function colorBarWidth(heat: HeatStyle, range: Interval): number {
  const text = Math.max(0, ...barTicks(heat, range).map((tick) => widthOf(tick.text)));
  return Math.round(BAR_GAP + BAR_WIDTH + text + (heat.label ? 14 : 0));
}

export function drawColorBar(heat: HeatStyle, range: Interval, area: Box): string {
  const left = area.left + area.width + BAR_GAP;
  const heights: Interval = [area.top + area.height, area.top];
  const ramp = Uint8Array.from({ length: heat.levels ?? SHADES }, (_, i) => i + 1);
  const { place } = scaleOf(range, heights, heat.logColor);
  const ticks = barTicks(heat, range).map(({ text, value }) =>
    label(text, left + BAR_WIDTH + 5, place(value), { fill: paint("faint") }),
  );
  const name = heat.label ? upright(heat.label, left + colorBarWidth(heat, range) - 6, area) : "";
  const bar = image(encodePng(ramp, 1, paletteOf(heat)), [left, left + BAR_WIDTH], heights);
  return bar + ticks.join("") + name;
}
