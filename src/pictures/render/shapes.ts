/** Draws each kind of mark but heat maps and solids. */
import type { BarsMark, Columns, HeatMark, Mark, MarkStyle, SolidsMark } from "../scene.js";
import { type Attributes, element, label, paint, rounded } from "../svg.js";
import { dotsPath, linePath } from "./thinning.js";
import type { View } from "./view.js";

const LINE_THICKNESS = 1.8;
const ARM_THICKNESS = 7;
const TINT = 0.14;
const TRAIL_SHADES = 6;

/** The attributes of an outline in this style. */
export function pen(style: MarkStyle, thickness = style.thickness ?? LINE_THICKNESS): Attributes {
  return {
    fill: "none",
    stroke: paint(style.color ?? "gray"),
    "stroke-width": thickness,
    "stroke-dasharray": style.dashed
      ? `${rounded(2 * thickness + 1)} ${rounded(2 * thickness + 2)}`
      : undefined,
    opacity: style.opacity,
  };
}

function outline(style: MarkStyle): Attributes {
  return { ...pen(style), ...(style.fill && { fill: paint(style.color!), "fill-opacity": TINT }) };
}

function path(d: string, attributes: Attributes): string {
  return d && element("path", { d, ...attributes });
}

const part = (columns: Columns, from: number, to: number): Columns =>
  columns.map((column) => column.subarray(from, to));

const isFinitePoint = (pixels: Columns): boolean =>
  pixels.every((column) => column.every(Number.isFinite));

export function drawShape(mark: Exclude<Mark, HeatMark | SolidsMark>, view: View): string {
  const { style } = mark;
  const pixels = view.project(mark.at);
  switch (mark.kind) {
    case "line":
      return path(linePath(pixels), pen(style));
    case "polygon": {
      const d = linePath(pixels);
      return path(d && `${d}z`, outline(style));
    }
    case "points":
      return dots(pixels, view, style, style.size ?? (pixels[0].length > 500 ? 3 : 6));
    case "circle":
      return circle(pixels, style);
    case "arrow":
      return arrow(pixels, style);
    case "trail":
      return trail(pixels, style);
    case "arm":
      return shadow(mark, view) + arm(pixels, view, style);
    case "bars":
      return bars(mark, pixels, view);
    case "text":
      return text(mark.text, pixels, style);
  }
}

function dots(pixels: Columns, view: View, style: MarkStyle, size: number): string {
  return path(dotsPath(pixels, view.area), pen({ ...style, dashed: false }, size));
}

function circle(pixels: Columns, style: MarkStyle): string {
  if (!isFinitePoint(pixels)) return "";
  const [[x0, x1], [y0, y1]] = pixels;
  const [rx, ry] = [Math.abs(x1 - x0) / 2, Math.abs(y1 - y0) / 2];
  return element("ellipse", { cx: (x0 + x1) / 2, cy: (y0 + y1) / 2, rx, ry, ...outline(style) });
}

function arrow(pixels: Columns, style: MarkStyle): string {
  if (!isFinitePoint(pixels)) return "";
  const [[x0, x1], [y0, y1]] = pixels;
  const heading = Math.atan2(y1 - y0, x1 - x0);
  const barb = Math.min(5 + 2 * (style.thickness ?? 2), Math.hypot(x1 - x0, y1 - y0) / 2);
  const head = [
    Float64Array.of(x1 - barb * Math.cos(heading - 0.4), x1, x1 - barb * Math.cos(heading + 0.4)),
    Float64Array.of(y1 - barb * Math.sin(heading - 0.4), y1, y1 - barb * Math.sin(heading + 0.4)),
  ];
  return path(linePath(pixels) + linePath(head), pen(style));
}

function trail(pixels: Columns, style: MarkStyle): string {
  const steps = pixels[0].length - 1;
  const shades = Math.min(TRAIL_SHADES, steps);
  return Array.from({ length: shades }, (_, k) => {
    const [from, to] = [k, k + 1].map((end) => Math.round((end * steps) / shades));
    const opacity = (style.opacity ?? 1) * (0.2 + (0.8 * (k + 1)) / shades);
    return path(linePath(part(pixels, from, to + 1)), { ...pen(style), opacity });
  }).join("");
}

function arm(pixels: Columns, view: View, style: MarkStyle): string {
  const thickness = style.thickness ?? ARM_THICKNESS;
  const solid = { color: style.color };
  const joints = part(pixels, 0, -1);
  const drawn =
    path(linePath(pixels), pen({ ...solid, dashed: style.dashed }, thickness)) +
    dots(joints, view, solid, thickness * 2) +
    dots(joints, view, { color: "paper" }, thickness * 0.9);
  return style.opacity === undefined ? drawn : element("g", { opacity: style.opacity }, drawn);
}

/** An arm's outline on the floor, and a plumb line from its tip, which give a 3D view its depth. */
function shadow({ at, style }: Mark, view: View): string {
  const { floor } = view;
  if (floor === undefined || at[0].length === 0) return "";
  const [x, y, z] = at.map((column) => column.at(-1)!);
  const plumb = [Float64Array.of(x, x), Float64Array.of(y, y), Float64Array.of(z, floor)];
  const flat = [at[0], at[1], at[2].map(() => floor)];
  const faint = { color: "gray", opacity: 0.35 * (style.opacity ?? 1) };
  return (
    path(linePath(view.project(flat)), pen(faint, style.thickness ?? ARM_THICKNESS)) +
    path(linePath(view.project(plumb)), pen({ ...faint, dashed: true }, 1.5))
  );
}

function bars({ style, binned }: BarsMark, [xs, ys]: Columns, { area }: View): string {
  const within = (y: number): number =>
    rounded(Math.max(area.top - 1, Math.min(area.top + area.height + 1, y)));
  let d = "";
  for (let i = 0; i < xs.length; i += 2) {
    // Zero is nowhere on a logarithmic axis, so there the bars rise from its lower edge.
    const base = within(Number.isNaN(ys[i]) ? Infinity : ys[i]);
    const top = within(ys[i + 1]);
    if (!Number.isFinite(xs[i] + xs[i + 1] + top) || top === base) continue;
    const gap = binned && xs[i + 1] - xs[i] > 4 ? 0.5 : 0;
    d += `M${rounded(xs[i] + gap)} ${base}V${top}H${rounded(xs[i + 1] - gap)}V${base}z`;
  }
  return path(d, { fill: paint(style.color!), opacity: style.opacity });
}

function text(content: string, pixels: Columns, style: MarkStyle): string {
  if (!isFinitePoint(pixels)) return "";
  return label(content, pixels[0][0], pixels[1][0], {
    fill: paint(style.color!),
    "font-size": style.size ?? 13,
    "text-anchor": "middle",
    opacity: style.opacity,
    // A halo keeps the text legible over other marks.
    stroke: paint("paper"),
    "stroke-width": 3,
    "paint-order": "stroke",
  });
}
