/** `draggable`: a point that the user moves over a picture. */
import { numbersOf, type Point } from "../../src/pictures/data.js";
import { checkOptions, STYLE, TEXT } from "../../src/pictures/options.js";
import type { Color, MarkStyle } from "../../src/pictures/scene.js";
import { Traced } from "../../src/lang/traced.js";
import { Pose, poseOfRow } from "../../src/robot/pose.js";
import { Control, variablesOf } from "./controls.js";

/** The settings of `draggable`. */
export interface DraggableOptions {
  /** Puts the point in the legend. */
  readonly label?: string;
  /** By default red. */
  readonly color?: Color;
}

/** What a handle gives: a point, or a pose. */
export type Place = number[] | Pose<number[]>;

/** The `rotation` of a pose is its quaternion's four numbers. */
export function partsOf(place: Place): { point: readonly number[]; rotation?: readonly number[] } {
  return place instanceof Pose
    ? { point: place.position, rotation: place.numbers!.slice(3) }
    : { point: place };
}

export function placeOf(point: readonly number[], rotation?: readonly number[]): Place {
  return rotation ? poseOfRow([...point, ...rotation]) : [...point];
}

export class Draggable extends Control<Place> {
  readonly style: MarkStyle;

  constructor(initial: Place, { label, color = "red" }: DraggableOptions, variable?: Traced) {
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

/** A handle on a 3D drawing that moves and turns, and gives a `Pose`. */
export function draggable(
  initial: Pose<number[]>,
  options?: DraggableOptions,
): Control<Pose<number[]>>;
/**
 * A point to drag over the first plot or drawing that `interact` shows. Given a vector of variables,
 * it is bound to them. On a 3D drawing it has three coordinates, and moves parallel to the screen.
 */
export function draggable(initial: Point, options?: DraggableOptions): Control<number[]>;
export function draggable(initial: Point, options: DraggableOptions = {}): Control<Place> {
  checkOptions(options, { label: TEXT, color: STYLE.color });
  if (initial instanceof Pose) {
    if (initial.numbers) return new Draggable(poseOfRow(initial.numbers), options);
    throw new TypeError("A draggable pose starts from numbers. Get them with evaluate(pose).");
  }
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
