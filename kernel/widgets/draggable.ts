/** `draggable`: a point that the user moves over a picture. */
import { numbersOf, type Point } from "../../src/pictures/data.js";
import { checkOptions, STYLE, TEXT } from "../../src/pictures/options.js";
import type { Color, MarkStyle } from "../../src/pictures/scene.js";
import { Traced } from "../../src/lang/traced.js";
import { Control, variablesOf } from "./controls.js";

/** The settings of `draggable`. */
export interface DraggableOptions {
  /** Puts the point in the legend. */
  readonly label?: string;
  /** By default red. */
  readonly color?: Color;
}

export class Draggable extends Control<number[]> {
  readonly style: MarkStyle;

  constructor(initial: number[], { label, color = "red" }: DraggableOptions, variable?: Traced) {
    super(initial, label, variable);
    this.style = { label, color, size: 13 };
  }

  /** The nearest point that the ranges of its variables allow. */
  allowed(point: readonly number[]): number[] {
    return point.map((coordinate, axis) => {
      const [low, high] = this.variable?.nodes[axis].variable?.range ?? [-Infinity, Infinity];
      return Math.max(low, Math.min(high, coordinate));
    });
  }
}

/**
 * A point to drag over the first plot or drawing that `interact` shows. Given a vector of variables,
 * it is bound to them. On a 3D drawing it has three coordinates, and moves parallel to the screen.
 */
export function draggable(initial: Point, options: DraggableOptions = {}): Control<number[]> {
  checkOptions(options, { label: TEXT, color: STYLE.color });
  const variable = initial instanceof Traced ? initial : undefined;
  const start = variable ? variablesOf(variable, "draggable").map((v) => v.initial) : initial;
  if (Array.isArray(start) && start.some((coordinate) => coordinate instanceof Traced)) {
    throw new TypeError("To bind a draggable point to variables, pass them as one vector([x, y]).");
  }
  const point = [...numbersOf(start, "A draggable point")];
  if (point.length < 2 || point.length > 3 || !point.every(Number.isFinite)) {
    throw new RangeError(
      `A draggable point needs 2 or 3 finite coordinates, but got [${point.slice(0, 4).join(", ")}].`,
    );
  }
  return new Draggable(point, options, variable);
}
