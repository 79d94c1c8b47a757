/** Chooses what part of each axis to show, for one scene or for all the frames of an animation. */
import { extremesOf, type HeatMark, type Interval, type Scene } from "../scene.js";

export interface Ranges {
  /** One interval for each axis. */
  readonly axes: readonly Interval[];
  /** The values at the ends of the colour bar. */
  readonly color: Interval;
}

const AXES = ["x", "y", "z"] as const;
/** Room around the marks, as a share of their extent. */
const PADDING = 0.05;
/** Keeps the length of an axis finite. */
const LARGEST = 1e307;

export function heatmapsOf(scene: Scene): HeatMark[] {
  return scene.marks.filter((mark) => mark.kind === "heatmap");
}

export function rangesOf(scenes: readonly Scene[]): Ranges {
  const count = scenes[0].kind === "3D drawing" ? 3 : 2;
  const axes = AXES.slice(0, count).map((_, axis) => axisRange(scenes, axis));
  const fitted = scenes[0].kind === "plot" ? axes : proportioned(axes, scenes[0]);
  return { axes: fitted, color: colorRange(scenes.flatMap(heatmapsOf)) };
}

function axisRange(scenes: readonly Scene[], axis: number): Interval {
  const { options } = scenes[0];
  const given = options[AXES[axis]];
  if (given) return given;
  const logarithmic = Boolean([options.logX, options.logY][axis]);
  const maps = scenes.flatMap(heatmapsOf);
  const marks = maps.length > 0 ? maps : scenes.flatMap((scene) => scene.marks);
  const ends = marks.flatMap((mark) => extremesOf(mark.at[axis], logarithmic));
  const [low, high] = widened(extremesOf(ends, logarithmic), logarithmic);
  if (maps.length > 0) return axis === 1 && maps[0].matrix ? [high, low] : [low, high];

  const standing = axis === 1 && marks.some((mark) => mark.kind === "bars");
  if (logarithmic) {
    const factor = 10 ** (PADDING * (Math.log10(high) - Math.log10(low)));
    const bottom = low / Math.max(factor, standing ? 2 : 1);
    return [Math.max(bottom, Number.MIN_VALUE), Math.min(high * factor, LARGEST)];
  }
  const room = (high - low) * PADDING * (scenes[0].kind === "plot" ? 1 : 2);
  return [standing && low === 0 ? 0 : low - room, standing && high === 0 ? 0 : high + room];
}

/** An interval with some length, even around no values or only one. */
function widened([least, greatest]: Interval, logarithmic: boolean): Interval {
  if (least > greatest) return logarithmic ? [1, 10] : [0, 1];
  const [low, high] = [least, greatest].map((end) => Math.max(-LARGEST, Math.min(end, LARGEST)));
  if (high - low > Math.max(Math.abs(low) * 1e-13, 1e-300)) return [low, high];
  if (logarithmic) return [Math.max(low / 2, Number.MIN_VALUE), high * 2];
  const reach = Math.abs(low) > 1e-300 ? Math.abs(low) / 10 : 1;
  return [low - reach, high + reach];
}

/** With equal scales, a flat shape would give a sliver of a picture; this widens such an axis. */
function proportioned(axes: readonly Interval[], { options }: Scene): Interval[] {
  const least = Math.max(...axes.map(([from, to]) => Math.abs(to - from))) / 2.5;
  return axes.map(([from, to], axis) => {
    const missing = options[AXES[axis]] ? 0 : Math.max(0, least - (to - from));
    return [from - missing / 2, to + missing / 2];
  });
}

function colorRange(maps: readonly HeatMark[]): Interval {
  const { range, logColor = false, colors } = maps[0]?.heat ?? {};
  if (range) return range;
  const ends = maps.flatMap((map) => map.extremes);
  const [low, high] = widened(extremesOf(ends, logColor), logColor);
  const reach = Math.max(-low, high);
  return colors === "diverging" && !logColor ? [-reach, reach] : [low, high];
}
