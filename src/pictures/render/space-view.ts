/** An orthographic view of a box in space, with a grid on its floor. */
import { type Columns, extremesOf, type Scene, solidsOf } from "../scene.js";
import { dot } from "../space/solids.js";
import { element, label, paint, rounded } from "../svg.js";
import { defaultSize } from "./flat-view.js";
import type { Ranges } from "./ranges.js";
import { ticksOf } from "./scale.js";
import type { View } from "./view.js";

type Triple = readonly number[];

const EDGE = 32;
const RADIANS = Math.PI / 180;

/** The unit vectors that point right, down and out of the screen. */
function screenAxes(azimuth: number, elevation: number): Triple[] {
  const [cosA, sinA] = [Math.cos(azimuth * RADIANS), Math.sin(azimuth * RADIANS)];
  const [cosE, sinE] = [Math.cos(elevation * RADIANS), Math.sin(elevation * RADIANS)];
  return [
    [-sinA, cosA, 0],
    [cosA * sinE, sinA * sinE, -cosE],
    [cosA * cosE, sinA * cosE, sinE],
  ];
}

/** A robot brings its own floor. Otherwise it is at 0, if the picture reaches there. */
export function floorOf(scene: Scene, ranges: Ranges): number {
  const own = solidsOf(scene).flatMap((mark) => mark.floor ?? []);
  if (own.length > 0) return Math.min(...own);
  const [lowest, highest] = extremesOf(ranges.axes[2]);
  return lowest <= 0 && highest >= 0 ? 0 : lowest;
}

export function spaceView(scene: Scene, ranges: Ranges, top: number): View {
  const { azimuth = -60, elevation = 25, axes = true } = scene.options;
  const [right, down, near] = screenAxes(azimuth, elevation);
  const [xs, ys, zs] = ranges.axes;
  const corners = xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])));
  const [minX, maxX] = extremesOf(corners.map((corner) => dot(corner, right)));
  const [minY, maxY] = extremesOf(corners.map((corner) => dot(corner, down)));
  const [width, height] = defaultSize(scene);
  const tallest = Math.max(EDGE, height - top - EDGE);
  const zoom = Math.min((width - 2 * EDGE) / (maxX - minX), tallest / (maxY - minY));
  const area = { left: 0, top, width, height: Math.round(zoom * (maxY - minY)) + EDGE };
  const originX = width / 2 - (zoom * (minX + maxX)) / 2;
  const originY = top - zoom * minY;

  const place = (point: Triple): Triple => [
    originX + zoom * dot(point, right),
    originY + zoom * dot(point, down),
    dot(point, near),
  ];
  const floor = floorOf(scene, ranges);
  return {
    width,
    height: top + area.height,
    area,
    floor,
    backdrop: axes ? floorGrid(ranges, floor, place, near) : "",
    project: ([x, y, z]): Columns =>
      [0, 1, 2].map((axis) => x.map((_, i) => place([x[i], y[i], z[i]])[axis])),
    pointAt(x, y, like) {
      const along = [(x - originX) / zoom, (y - originY) / zoom, dot(like, near)];
      return [0, 1, 2].map((axis) => dot(along, [right[axis], down[axis], near[axis]]));
    },
  };
}

function floorGrid(ranges: Ranges, z: number, place: (p: Triple) => Triple, near: Triple): string {
  const pixel = (point: Triple): string => place(point).slice(0, 2).map(rounded).join(" ");
  const lines: string[] = [];
  const labels: string[] = [];
  for (const axis of [0, 1]) {
    const on = (along: number, across: number): Triple =>
      axis === 0 ? [along, across, z] : [across, along, z];
    const [low, high] = extremesOf(ranges.axes[1 - axis]);
    const ticks = ticksOf(ranges.axes[axis], 5);
    for (const value of [...ranges.axes[axis], ...ticks.map((tick) => tick.value)]) {
      lines.push(`M${pixel(on(value, low))}L${pixel(on(value, high))}`);
    }
    // Numbers go beyond the edge that faces the viewer.
    const [edge, outward] = near[1 - axis] > 0 ? [high, high - low] : [low, low - high];
    const write = (text: string, value: number, distance: number, color: string): void => {
      const [x, y] = place(on(value, edge + distance * outward));
      labels.push(label(text, x, y, { "text-anchor": "middle", fill: paint(color) }));
    };
    for (const { text, value } of ticks) write(text, value, 0.07, "faint");
    write("xy"[axis], (ranges.axes[axis][0] + ranges.axes[axis][1]) / 2, 0.18, "ink");
  }
  const path = element("path", { d: lines.join(""), fill: "none", stroke: paint("grid") });
  return path + labels.join("");
}
