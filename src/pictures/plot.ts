/** `plot`: lines, points, bars, histograms and heat maps on a pair of axes. */
import { isRecord } from "../lang/tree.js";
import type { Num } from "../lang/value.js";
import { type Numbers, rankOf, type Rows } from "./data.js";
import { Drawing } from "./drawing.js";
import { heatmapOf } from "./heatmap.js";
import { checkLogarithmic, checkOptions, HEAT, pick, PLOT, type Rules } from "./options.js";
import { STYLE, whole } from "./options.js";
import { barNames, type HeatStyle, type MarkStyle, type PlotOptions } from "./scene.js";
import { barsOf, histogramOf, isNamedSeries, isSeries, MAX_BARS, seriesOf } from "./series.js";

type Curve = Numbers | ((x: number) => Num);
/** The y values of one series, or of several by name. A function is sampled. */
export type SeriesData = Curve | Readonly<Record<string, Curve>>;
/** The same, or lists of `[x, y]` points. */
export type PlotData = SeriesData | Rows | Readonly<Record<string, Curve | Rows>>;

/** The look of a series, and any options for the plot as a whole. */
export interface SeriesOptions extends MarkStyle, PlotOptions {}

/** The settings of `plot.histogram`. */
export interface HistogramOptions extends SeriesOptions {
  /** The number of bins, which span the option `x`, or else the samples. */
  readonly bins?: number;
}

/**
 * The settings of `plot.heatmap`. Here `x` and `y` place the first and last column and row.
 * Without `y`, row 0 is on top.
 */
export interface HeatmapOptions extends HeatStyle, PlotOptions {}

/** Data on a pair of axes. Each method adds a layer and returns the plot; shapes can go on top. */
export class Plot extends Drawing {
  /** @internal */
  constructor() {
    super("plot", {});
  }

  /** Lines through y values, or through `[x, y]` points. NaN leaves a gap. */
  override line(data: PlotData, options?: SeriesOptions): this;
  /** Lines through y values against x values. NaN leaves a gap. */
  override line(xs: Numbers, ys: SeriesData | Rows, options?: SeriesOptions): this;
  override line(...args: unknown[]): this {
    return this.series("line", args);
  }

  /** A dot for each y value, or for each `[x, y]` point. */
  override points(data: PlotData, options?: SeriesOptions): this;
  /** A dot for each pair of an x value and a y value. */
  override points(xs: Numbers, ys: SeriesData | Rows, options?: SeriesOptions): this;
  override points(...args: unknown[]): this {
    return this.series("points", args);
  }

  /** Bars of these heights, in order or by name. Several sets of bars stand side by side. */
  bars(heights: Numbers | Readonly<Record<string, number>>, options?: SeriesOptions): this;
  /** Bars at these positions, or over these names. */
  bars(places: Numbers | readonly string[], heights: Numbers, options?: SeriesOptions): this;
  bars(...args: unknown[]): this {
    const [first] = args;
    if (isRecord(first)) args.splice(0, 1, Object.keys(first), Object.values(first));
    else if (!isSeries(args[1])) args.unshift(undefined);
    const [places, heights, options = {}] = args;
    const style = this.configure<MarkStyle>(options, STYLE);
    return this.add({ kind: "bars", ...barsOf(places, heights, barNames(this.marks)), style });
  }

  /** Bars that count how many samples fall in each bin. */
  histogram(samples: Numbers, options: HistogramOptions = {}): this {
    const rules = { ...STYLE, bins: whole(1, MAX_BARS) };
    const { bins, ...style } = this.configure<HistogramOptions>(options, rules);
    const { x, logX } = this.options;
    return this.add({ kind: "bars", ...histogramOf(samples, bins, x, logX), style });
  }

  /** A matrix, or a function of x and y, as colours. NaN is left blank. */
  heatmap(values: Rows | ((x: number, y: number) => Num), options: HeatmapOptions = {}): this {
    const heat = this.configure<HeatStyle>(options, HEAT);
    const { x, y, ...frame } = this.options;
    checkEvenAxes(frame);
    const mark = heatmapOf(values, heat, x, y);
    // The axes then fit the map's outer edges, half a cell beyond `x` and `y`.
    this.options = frame;
    return this.add(mark);
  }

  /** Changes the title, labels, ranges, scales or size. */
  with(options: PlotOptions): this {
    this.configure(options, {});
    return this;
  }

  /** Keeps the options that concern the whole plot, and returns those that `rules` names. @internal */
  private configure<T>(options: unknown, rules: Rules): T {
    const given = checkOptions(options as object, { ...rules, ...PLOT });
    const merged = { ...this.options, ...pick<PlotOptions>(given, PLOT) };
    if (merged.logX) checkLogarithmic(merged.x, "x");
    if (merged.logY) checkLogarithmic(merged.y, "y");
    if (this.marks.some((mark) => mark.kind === "heatmap")) checkEvenAxes(merged);
    this.options = merged;
    return pick(given, rules);
  }

  /** @internal */
  private series(kind: "line" | "points", args: unknown[]): this {
    const [xs, ys, options = {}] = startsWithXs(args) ? args : [undefined, ...args];
    const style = this.configure<MarkStyle>(options, STYLE);
    for (const { at, label } of seriesOf(xs, ys, this.options.x, this.options.logX)) {
      this.add({ kind, at, style: { ...style, label: label ?? style.label } });
    }
    return this;
  }
}

function checkEvenAxes({ logX, logY }: PlotOptions): void {
  if (!logX && !logY) return;
  throw new RangeError(
    "A heat map's cells are evenly spaced, so it cannot have logX or logY. Plot it over the exponents; for its colours, use logColor.",
  );
}

/** Tells `(xs, { name: ys })` from `(ys, { x: [0, 1] })`: options hold no series but `x` and `y`. */
function startsWithXs([, second, third]: unknown[]): boolean {
  if (third !== undefined || isSeries(second)) return true;
  const isRange = ([name, value]: [string, unknown]): boolean =>
    (name === "x" || name === "y") && Array.isArray(value) && value.length === 2;
  return isNamedSeries(second) && !Object.entries(second).every(isRange);
}

/** `plot` draws lines; its members start other kinds of plot. */
export interface PlotFunction {
  /** Lines through y values, `[x, y]` points, or a function; `{ name: ys, … }` draws several. */
  (data: PlotData, options?: SeriesOptions): Plot;
  /** Lines through y values against x values; `{ name: ys, … }` or a matrix's columns draw several. */
  (xs: Numbers, ys: SeriesData | Rows, options?: SeriesOptions): Plot;
  /** An empty plot, to add layers to. */
  (): Plot;
  /** A scatter plot. */
  readonly points: Plot["points"];
  /** A bar chart. */
  readonly bars: Plot["bars"];
  /** A histogram of samples. */
  readonly histogram: Plot["histogram"];
  /** A matrix, or a function of x and y, as colours. */
  readonly heatmap: Plot["heatmap"];
}

function starter(
  method: "line" | "points" | "bars" | "histogram" | "heatmap",
): (...args: unknown[]) => Plot {
  return (...args: unknown[]): Plot => Reflect.apply(Plot.prototype[method], new Plot(), args);
}

function plotLines(...args: unknown[]): Plot {
  if (args.length === 0) return new Plot();
  const [data] = args;
  if (rankOf(data) === 2) {
    const { shape } = data as { shape?: readonly number[] };
    const columns = shape?.[1] ?? (data as ArrayLike<unknown>[])[0].length;
    if (columns !== 2) {
      throw new RangeError(
        `plot() takes rows of [x, y], but got rows of ${columns}. Show a matrix with plot.heatmap(), and a line for each column with plot(xs, rows).`,
      );
    }
  }
  return starter("line")(...args);
}

/**
 * Plots data. The result shows itself, and takes more layers.
 *
 * ```ts
 * plot(xs, { measured, model }, { title: "Fit", logY: true });
 * plot.heatmap(grid, { x: [0, 1], y: [0, 1] }).line(path, { color: "red" });
 * ```
 */
export const plot: PlotFunction = Object.assign(plotLines, {
  points: starter("points"),
  bars: starter("bars"),
  histogram: starter("histogram"),
  heatmap: starter("heatmap"),
});
