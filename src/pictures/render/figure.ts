/** Puts a scene together: heading, axes, marks and colour bar. */
import type { Image } from "../picture.js";
import { type BarsMark, type Mark, type Scene, solidsOf } from "../scene.js";
import { element, PALETTE, svgImage } from "../svg.js";
import { defaultSize, flatView } from "./flat-view.js";
import { headingOf } from "./heading.js";
import { colorBarWidth, drawColorBar, drawHeatmap } from "./heat.js";
import { heatmapsOf, type Ranges, rangesOf } from "./ranges.js";
import { drawSolids } from "./raster.js";
import { drawShape } from "./shapes.js";
import { spaceView } from "./space-view.js";
import type { Box, View } from "./view.js";

/** A scene as markup. Layers are kept apart so that the frames of an animation can share them. */
export interface Figure {
  readonly width: number;
  readonly height: number;
  readonly view: View;
  /** What lies outside the marks' area, or beneath them. */
  readonly frame: readonly string[];
  readonly marks: readonly string[];
}

export interface Still extends Image {
  readonly view: View;
}

export function renderStill(scene: Scene, ranges = rangesOf([scene])): Still {
  const { width, height, view, frame, marks } = figureOf(scene, ranges);
  return { ...svgImage(width, height, frame.join("") + clipped(marks.join(""), view.area)), view };
}

/** A nested viewport clips with no id, which could clash with another picture's. */
export function clipped(content: string, { left, top, width, height }: Box): string {
  const viewBox = `${left} ${top} ${width} ${height}`;
  return element("svg", { x: left, y: top, width, height, viewBox }, content);
}

export function figureOf(scene: Scene, ranges: Ranges): Figure {
  const marks = arranged(colored(scene.marks));
  const heading = headingOf(scene.options.title, marks, defaultSize(scene)[0]);
  const heat = heatmapsOf(scene)[0]?.heat;
  const barShown = heat && scene.options.axes !== false;
  const view =
    scene.kind === "3D drawing"
      ? spaceView(scene, ranges, heading.height)
      : flatView(scene, ranges, heading.height, barShown ? colorBarWidth(heat, ranges.color) : 0);
  const solids = solidsOf({ ...scene, marks });
  const bar = barShown ? drawColorBar(heat, ranges.color, view.area) : "";
  return {
    width: Math.max(view.width, heading.width),
    height: view.height,
    view,
    frame: [view.backdrop, bar, heading.markup],
    // Lines and points go over the solids, which would otherwise hide a frame at a robot's tip.
    marks: [
      ...(solids.length > 0 ? [drawSolids(solids, view)] : []),
      ...marks.flatMap((mark) => {
        if (mark.kind === "solids") return [];
        return mark.kind === "heatmap"
          ? drawHeatmap(mark, view, ranges.color)
          : drawShape(mark, view);
      }),
    ],
  };
}

/** Gives each mark without a colour the next one of the palette that no other mark has asked for. */
export function colored(marks: readonly Mark[]): Mark[] {
  const asked = new Set(marks.map((mark) => mark.style.color));
  const onHeat = marks.some((mark) => mark.kind === "heatmap");
  const choices = onHeat ? ["red", "orange", "pink", "white"] : PALETTE;
  const free = choices.filter((color) => !asked.has(color));
  const colors = free.length > 0 ? free : choices;
  let next = 0;
  return marks.map((mark) => {
    const isRobot = mark.kind === "solids" && mark.floor !== undefined;
    if (mark.kind === "heatmap" || isRobot || mark.style.color) return mark;
    return { ...mark, style: { ...mark.style, color: colors[next++ % colors.length] } };
  });
}

/** Stands sets of bars side by side, and lets histograms show through each other. */
function arranged(marks: readonly Mark[]): Mark[] {
  const all = marks.filter((mark) => mark.kind === "bars");
  const sets = all.filter((mark) => !mark.binned);
  return marks.map((mark) => {
    if (mark.kind !== "bars" || all.length === 1) return mark;
    if (mark.binned) return { ...mark, style: { opacity: 0.6, ...mark.style } };
    return narrowed(mark, sets.indexOf(mark), sets.length);
  });
}

function narrowed(mark: BarsMark, position: number, count: number): BarsMark {
  const [xs, ys] = mark.at;
  const sides = xs.map((_, k) => {
    const [left, right] = [xs[k - (k % 2)], xs[k - (k % 2) + 1]];
    return left + ((right - left) * (position + (k % 2))) / count;
  });
  return { ...mark, at: [sides, ys] };
}
