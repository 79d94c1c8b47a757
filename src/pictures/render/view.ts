/** What the flat and the 3D view have in common: a place on the page for each point of the world. */
import type { Columns } from "../scene.js";

/** A rectangle on the page, in pixels. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface View {
  /** The size of the whole picture. */
  readonly width: number;
  readonly height: number;
  /** Where marks are drawn. */
  readonly area: Box;
  /** The grid, axes and their labels. */
  readonly backdrop: string;
  /** The pixel columns of world points; in 3D, a third column says how near each is. */
  project(points: Columns): Columns;
  /** The world point under a pixel. In 3D, it is as near to the viewer as `like`. */
  pointAt(x: number, y: number, like: readonly number[]): number[];
  /** The height of the floor that shadows fall on, in 3D. */
  readonly floor?: number;
}
