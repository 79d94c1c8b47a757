/** Turns a matrix, or a function of x and y, into the mark of a heat map. */
import { gridOf, numberOf } from "./data.js";
import { checkLogarithmic } from "./options.js";
import { extremesOf, type Grid, type HeatMark, type HeatStyle, type Interval } from "./scene.js";
import { spaced } from "./series.js";

/** A grid with more cells along a side is averaged down, since no screen would show them. */
const MAX_SIDE = 1024;
const FUNCTION_SAMPLES = 200;

type Surface = (x: number, y: number) => unknown;

export function heatmapOf(data: unknown, heat: HeatStyle, x?: Interval, y?: Interval): HeatMark {
  if (heat.logColor) checkLogarithmic(heat.range, "range");
  const grid =
    typeof data === "function" ? sample(data as Surface, x, y) : gridOf(data, "A heat map");
  const { rows, columns, values } = grid;
  if (rows * columns === 0) {
    throw new RangeError(`A heat map needs at least one value, but got ${rows} × ${columns}.`);
  }
  return {
    kind: "heatmap",
    at: [outerEdges(x, columns), outerEdges(y, rows)],
    style: {},
    heat,
    grid: averaged(grid),
    shape: [rows, columns],
    extremes: extremesOf(values, heat.logColor),
    matrix: !y,
  };
}

function sample(fn: Surface, x?: Interval, y?: Interval): Grid {
  if (!x || !y) {
    throw new TypeError(
      "To plot a function of x and y, say where: add options such as { x: [0, 1], y: [0, 1] }.",
    );
  }
  const side = FUNCTION_SAMPLES;
  const [xs, ys] = [spaced(x, side), spaced(y, side)];
  const values = Float64Array.from({ length: side * side }, (_, i) =>
    numberOf(fn(xs[i % side], ys[Math.floor(i / side)]), "A plotted result"),
  );
  return { rows: side, columns: side, values };
}

/** `centers` places the first and last cells, each of which reaches half a cell further. */
function outerEdges(centers: Interval | undefined, count: number): Float64Array {
  if (!centers) return Float64Array.of(-0.5, count - 0.5);
  const half = count > 1 ? (centers[1] - centers[0]) / (count - 1) / 2 : 0;
  return Float64Array.of(centers[0] - half, centers[1] + half);
}

/** A copy within `MAX_SIDE`, in which each cell is the mean of the numbers that it covers. */
function averaged({ rows, columns, values }: Grid): Grid {
  const [height, width] = [rows, columns].map((side) =>
    Math.ceil(side / Math.ceil(side / MAX_SIDE)),
  );
  const sums = new Float64Array(height * width);
  const counts = new Uint32Array(height * width);
  for (let row = 0; row < rows; row++) {
    const start = Math.floor((row * height) / rows) * width;
    for (let column = 0; column < columns; column++) {
      const value = values[row * columns + column];
      if (Number.isNaN(value)) continue;
      const cell = start + Math.floor((column * width) / columns);
      sums[cell] += value;
      counts[cell]++;
    }
  }
  for (let cell = 0; cell < sums.length; cell++) sums[cell] /= counts[cell];
  return { rows: height, columns: width, values: sums };
}
