/** Pictures and tables for notebooks. */
export type { Displayable, MimeBundle } from "../support/bundle.js";
export { animate, type Animation, type AnimationOptions } from "./animate.js";
export type { Numbers, Point, Rows } from "./data.js";
export { drawGraph, type GraphOptions, type GraphPicture } from "./draw-graph.js";
export { type Drawing, drawing } from "./drawing.js";
export type { Picture } from "./picture.js";
export { type HeatmapOptions, type HistogramOptions, type Plot, plot } from "./plot.js";
export type { SeriesOptions } from "./plot.js";
export { type Progress, progress, type ProgressOptions } from "./progress.js";
export type { Drawing3dOptions, DrawingOptions, MarkStyle, PlotOptions } from "./scene.js";
export { type Drawing3d, drawing3d, type Ellipsoid } from "./space/drawing.js";
