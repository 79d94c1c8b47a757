/** A plot or drawing as plain data: its options, and its marks in world coordinates. */
import type { Solid } from "./space/solids.js";

/** `[from, to]`; from high to low turns an axis round. Not a tuple, so that `const x = [0, 1]` fits. */
export type Interval = readonly number[];

/** These names follow the notebook's theme. Any other CSS colour is used as it is. */
export type Color =
  | ("blue" | "orange" | "green" | "red" | "purple" | "cyan" | "pink" | "brown" | "gray")
  | ("ink" | "paper")
  | (string & {});

/** How one mark looks. */
export interface MarkStyle {
  /** By default, the next colour of the palette. */
  readonly color?: Color;
  /** Puts the mark in the legend. */
  readonly label?: string;
  /** The width of a line, in pixels. */
  readonly thickness?: number;
  /** The diameter of a point or the height of text, in pixels. */
  readonly size?: number;
  /** Draws lines with dashes. */
  readonly dashed?: boolean;
  /** Tints the inside of a circle or polygon. */
  readonly fill?: boolean;
  /** From 0, invisible, to 1. */
  readonly opacity?: number;
}

/** The frame of a drawing. */
export interface DrawingOptions {
  /** The text above the picture. */
  readonly title?: string;
  /** The part of the x axis to show; by default, enough for every mark. */
  readonly x?: Interval;
  /** The part of the y axis to show; by default, enough for every mark. */
  readonly y?: Interval;
  /** The caption of the x axis. */
  readonly xLabel?: string;
  /** The caption of the y axis. */
  readonly yLabel?: string;
  /** In pixels. With equal scales, this is the most that the picture takes. */
  readonly width?: number;
  /** In pixels. With equal scales, this is the most that the picture takes. */
  readonly height?: number;
  /** `false` leaves out the axes and the grid. */
  readonly axes?: boolean;
}

/** The frame of a plot. */
export interface PlotOptions extends DrawingOptions {
  /** A logarithmic x axis, on which values of 0 and below are gaps. */
  readonly logX?: boolean;
  /** A logarithmic y axis, on which values of 0 and below are gaps. */
  readonly logY?: boolean;
  /** Makes a unit as long on one axis as on the other. */
  readonly equal?: boolean;
}

/** The frame of a 3D drawing, in which z points up. */
export interface Drawing3dOptions extends Omit<DrawingOptions, "xLabel" | "yLabel"> {
  /** The part of the z axis to show; by default, enough for every mark. */
  readonly z?: Interval;
  /** Where the viewer stands, in degrees from the x axis towards the y axis. By default −60. */
  readonly azimuth?: number;
  /** How far above the floor the viewer is, in degrees. By default 25. */
  readonly elevation?: number;
}

export const COLOR_MAPS = ["viridis", "magma", "inferno", "turbo", "gray", "diverging"] as const;

/** How a heat map turns values into colours. */
export interface HeatStyle {
  /** By default "viridis". "diverging" runs from blue to red, and is centred on 0. */
  readonly colors?: (typeof COLOR_MAPS)[number];
  /** The values at the two ends of the colour bar; by default, the least and the greatest. */
  readonly range?: Interval;
  /** A logarithmic colour bar. */
  readonly logColor?: boolean;
  /** Uses this many bands of colour, whose edges are contour lines. */
  readonly levels?: number;
  /** Names the colour bar. */
  readonly label?: string;
}

/** One column of coordinates for each axis, all of one length. */
export type Columns = readonly Float64Array[];

/** Values in row-major order. */
export interface Grid {
  readonly rows: number;
  readonly columns: number;
  readonly values: ArrayLike<number>;
}

interface MarkOf<Kind> {
  readonly kind: Kind;
  /** The mark's points; for circles, bars and heat maps, opposite corners of each box in turn. */
  readonly at: Columns;
  readonly style: MarkStyle;
}

export type ShapeKind = "line" | "points" | "polygon" | "arrow" | "trail" | "arm" | "circle";

export interface TextMark extends MarkOf<"text"> {
  readonly text: string;
}

export interface BarsMark extends MarkOf<"bars"> {
  /** What to write under the bars at 0, 1, 2… */
  readonly names?: readonly string[];
  /** A histogram's bars keep their width; others make room for each other. */
  readonly binned: boolean;
}

export interface HeatMark extends MarkOf<"heatmap"> {
  readonly heat: HeatStyle;
  /** Averaged down, if it had more cells than a screen can show. */
  readonly grid: Grid;
  /** The rows and columns before averaging. */
  readonly shape: readonly [number, number];
  /** The least and greatest values before averaging. */
  readonly extremes: Interval;
  /** Whether it is laid out as a matrix, with row 0 on top. */
  readonly matrix: boolean;
}

/** Its points are only there to be held by the picture. */
export interface SolidsMark extends MarkOf<"solids"> {
  /** What it is, in words. */
  readonly name: string;
  readonly solids: readonly Solid[];
  /** A robot stands on a floor at this height, and has colours of its own. */
  readonly floor?: number;
  /** How far a robot can reach, which a live view leaves room for. */
  readonly reach?: number;
}

export type Mark = MarkOf<ShapeKind> | TextMark | BarsMark | HeatMark | SolidsMark;

export interface Scene {
  readonly kind: "plot" | "drawing" | "3D drawing";
  readonly options: PlotOptions & Drawing3dOptions;
  readonly marks: readonly Mark[];
}

export function solidsOf({ marks }: Scene): SolidsMark[] {
  return marks.filter((mark) => mark.kind === "solids");
}

/** The names along the x axis. Each set of bars has those of the sets before it too. */
export function barNames(marks: readonly Mark[]): readonly string[] {
  return (
    marks.findLast((mark): mark is BarsMark => mark.kind === "bars" && !mark.binned)?.names ?? []
  );
}

/** The least and greatest finite values, or positive ones; `[Infinity, -Infinity]` if none. */
export function extremesOf(values: ArrayLike<number>, positive = false): Interval {
  const floor = positive ? 0 : -Infinity;
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value > floor && value < Infinity)) continue;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}
