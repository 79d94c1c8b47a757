/** Lays out a pair of axes, with their grid, ticks and labels. */
import { barNames, type Interval, type Scene } from "../scene.js";
import { element, label, paint, rounded, shortened, widthOf } from "../svg.js";
import { heatmapsOf, type Ranges } from "./ranges.js";
import { scaleOf, type Tick, ticksOf } from "./scale.js";
import type { Box, View } from "./view.js";

const EDGE = 12;
const LINE = 18;
const LEAST_SIDE = 40;
/** A matrix more oblong than this is stretched to fill the plot. */
const MOST_OBLONG = 4;

export function defaultSize({ kind, options }: Scene): [width: number, height: number] {
  const [width, height] = kind === "plot" ? [580, 360] : [460, 440];
  return [Math.round(options.width ?? width), Math.round(options.height ?? height)];
}

/** `top` and `right` are the pixels that the heading and the colour bar need. */
export function flatView(scene: Scene, ranges: Ranges, top: number, right: number): View {
  const { xLabel, yLabel, logX, logY, axes = true } = scene.options;
  const [xRange, yRange] = ranges.axes;
  const [fullWidth, fullHeight] = defaultSize(scene);
  const bottom = EDGE + (axes ? LINE - 4 : 0) + (xLabel ? LINE : 0);
  const tallest = Math.max(LEAST_SIDE, fullHeight - top - bottom);
  const aspect = aspectOf(scene, xRange, yRange);

  const likelyHeight = Math.min(tallest, aspect ? fullWidth / aspect : Infinity);
  const yTicks = axes ? axisTicks(scene, yRange, likelyHeight / 50, logY) : [];
  const tickWidth = Math.max(0, ...yTicks.map((tick) => widthOf(tick.text) + 4));
  const left = Math.round(EDGE + tickWidth + (yLabel ? LINE : 0));
  const margin = EDGE + 6 + right;
  const widest = Math.max(LEAST_SIDE, fullWidth - left - margin);
  const width = Math.round(aspect ? Math.min(widest, tallest * aspect) : widest) || 1;
  const height = Math.round(aspect ? width / aspect : tallest) || 1;
  const area = { left, top, width, height: Math.min(height, tallest) };

  const x = scaleOf(xRange, [left, left + width], logX);
  const y = scaleOf(yRange, [top + area.height, top], logY);
  const across = xTicks(scene, xRange, width).map((tick) => ({ ...tick, at: x.place(tick.value) }));
  const upward = yTicks.map((tick) => ({ ...tick, at: y.place(tick.value) }));
  return {
    width: left + width + margin,
    height: top + area.height + bottom,
    area,
    backdrop: (axes ? grid(area, across, upward) : "") + axisLabels(scene, area, bottom),
    project: ([xs, ys]) => [xs.map(x.place), ys.map(y.place)],
    pointAt: (px, py) => [x.valueAt(px), y.valueAt(py)],
  };
}

/** Width over height, if the axes share one scale. */
function aspectOf(scene: Scene, x: Interval, y: Interval): number | undefined {
  const { equal, logX, logY } = scene.options;
  const length = ([from, to]: Interval, logarithmic?: boolean): number =>
    Math.abs(logarithmic ? Math.log(to / from) : to - from);
  const aspect = length(x, logX) / length(y, logY);
  const squareCells = heatmapsOf(scene).length > 0 && Math.max(aspect, 1 / aspect) <= MOST_OBLONG;
  return (equal ?? (scene.kind === "drawing" || squareCells)) ? aspect : undefined;
}

function axisTicks(scene: Scene, range: Interval, count: number, logarithmic?: boolean): Tick[] {
  const ticks = ticksOf(range, count, logarithmic);
  const [map] = heatmapsOf(scene);
  const indexed = map?.matrix && map.at[0][0] === -0.5;
  return indexed ? ticks.filter((tick) => Number.isInteger(tick.value)) : ticks;
}

function xTicks(scene: Scene, range: Interval, width: number): Tick[] {
  const names = barNames(scene.marks);
  if (names.length === 0) {
    const ticks = axisTicks(scene, range, width / 70, scene.options.logX);
    const longest = Math.max(...ticks.map((tick) => widthOf(tick.text)));
    const stride = Math.ceil((ticks.length * (longest + 8)) / width);
    return ticks.filter((_, i) => i % stride === 0);
  }
  const longest = Math.max(...names.map(widthOf));
  const stride = Math.ceil((names.length * Math.min(LEAST_SIDE, longest + 4)) / width);
  const room = (stride * width) / names.length;
  const ticks = names.map((name, value) => ({ value, text: shortened(name, room) }));
  return ticks.filter((_, i) => i % stride === 0);
}

type PlacedTick = Tick & { readonly at: number };

function grid(area: Box, across: PlacedTick[], upward: PlacedTick[]): string {
  const { left, top, width, height } = area;
  const lines = [
    ...across.map(({ at }) => `M${rounded(at)} ${top}v${height}`),
    ...upward.map(({ at }) => `M${left} ${rounded(at)}h${width}`),
    `M${left} ${top}h${width}v${height}h${-width}z`,
  ];
  const inherit = { fill: undefined };
  const texts = (anchor: string, labels: string[]): string =>
    element("g", { fill: paint("faint"), "text-anchor": anchor }, labels.join(""));
  const below = across.map(({ text, at }) => label(text, at, top + height + 12, inherit));
  const beside = upward.map(({ text, at }) => label(text, left - 6, at, inherit));
  const path = element("path", { d: lines.join(""), fill: "none", stroke: paint("grid") });
  return path + texts("middle", below) + texts("end", beside);
}

function axisLabels({ options }: Scene, area: Box, bottom: number): string {
  const { xLabel, yLabel } = options;
  const centered = { "text-anchor": "middle" };
  const baseline = area.top + area.height + bottom - EDGE;
  return (
    (xLabel ? label(xLabel, area.left + area.width / 2, baseline, centered) : "") +
    (yLabel ? upright(yLabel, EDGE, area) : "")
  );
}

/** Text that reads upwards, centred on the height of `area`. */
export function upright(text: string, x: number, area: Box): string {
  const middle = area.top + area.height / 2;
  return label(text, -middle, x, { "text-anchor": "middle", transform: "rotate(-90)" });
}
