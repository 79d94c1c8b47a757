/** `drawing3d`: a drawing in space, which also takes frames, solids and robots. */
import { describe, type Traced } from "../../lang/traced.js";
import { columnsOf, gridOf, numberOf, numbersOf } from "../data.js";
import type { Numbers, Point, Rows } from "../data.js";
import { checkedStyle, Drawing } from "../drawing.js";
import { checkOptions, DRAWING_3D, pick } from "../options.js";
import type { Drawing3dOptions, MarkStyle } from "../scene.js";
import { BOX, SPHERE } from "./primitives.js";
import { type Affine, scaling, type Shape, type Solid } from "./solids.js";

/** What a drawing needs of a `Pose`. */
export interface Placed {
  readonly position: Point;
  readonly rotation: { toRotationMatrix(): Traced };
}

/** An ellipsoid: its centre, and a vector from there to the end of each of its three axes. */
export interface Ellipsoid {
  /** Where it is. */
  readonly center: Point;
  /** A row for each axis. */
  readonly axes: Rows;
}

/** A robot in one posture. @internal */
export interface Figure {
  readonly solids: readonly Solid[];
  /** Points that the picture should hold. */
  readonly extent: readonly (readonly number[])[];
  /** The height of the floor that it stands on. */
  readonly floor: number;
  readonly reach: number;
}

/** What a drawing needs of a `Robot`. */
export interface Jointed {
  readonly name: string;
  /** @internal */
  figure(q: Numbers): Figure;
}

/** A drawing with z pointing up. In a notebook it can be turned and zoomed. */
export class Drawing3d extends Drawing {
  /** @internal */
  constructor(options: Drawing3dOptions) {
    super("3D drawing", pick(checkOptions(options, DRAWING_3D), DRAWING_3D));
  }

  /** A pose, as red, green and blue arrows along its x, y and z. */
  frame(pose: Placed, length = 0.15, style?: MarkStyle): this {
    if (typeof pose?.rotation?.toRotationMatrix !== "function") {
      throw new TypeError(`frame() takes a Pose, but got ${describe(pose)}.`);
    }
    const thick = { thickness: 2.5, ...style };
    return this.triad(pose.position, pose.rotation.toRotationMatrix(), length, thick);
  }

  /** A robot in the posture `q`. A `color` paints all of it, and an `opacity` makes a ghost. */
  robot(robot: Jointed, q: Numbers, style: MarkStyle = {}): this {
    if (typeof robot?.figure !== "function") {
      throw new TypeError(`robot() takes a Robot and a posture, but got ${describe(robot)}.`);
    }
    const { extent, ...figure } = robot.figure(q);
    const at = columnsOf(extent, 3, "A robot's links");
    const name = `robot "${robot.name}"`;
    return this.add({ kind: "solids", name, at, ...figure, style: checkedStyle(style) });
  }

  /** A see-through ellipsoid, such as `arm.ellipsoid(q)`, with its axes multiplied by `scale`. */
  ellipsoid({ center, axes }: Ellipsoid, scale = 1, style?: MarkStyle): this {
    const { rows, columns, values } = gridOf(axes, "An ellipsoid's axes");
    if (rows !== 3 || columns !== 3) {
      throw new RangeError(`An ellipsoid has 3 axes of 3 numbers, but got ${rows} of ${columns}.`);
    }
    const factor = numberOf(scale, "An ellipsoid's scale");
    const matrix = Array.from(values, (x) => x * factor);
    return this.solid("ellipsoid", SPHERE, center, matrix, { opacity: 0.4, ...style });
  }

  /** A solid ball. */
  sphere(center: Point, radius: number, style?: MarkStyle): this {
    const r = numberOf(radius, "A sphere's radius");
    return this.solid("sphere", SPHERE, center, scaling([r, r, r]), style);
  }

  /** A solid box, with its edges along the axes. */
  box(center: Point, size: Point, style?: MarkStyle): this {
    const edges = numbersOf(size, "A box's size");
    if (edges.length !== 3) throw new RangeError(`A box has 3 sizes, but got ${edges.length}.`);
    return this.solid("box", BOX, center, scaling([...edges]), style);
  }

  /** @internal */
  private solid(name: string, shape: Shape, center: Point, axes: Affine, style = {}): this {
    const middle = columnsOf([center], 3, `The centre of ${name}()`).map(([x]) => x);
    const matrix = [...axes.slice(0, 9), ...middle];
    const at = middle.map((x, i) => {
      const reach = Math.hypot(axes[i], axes[3 + i], axes[6 + i]) / (shape === BOX ? 2 : 1);
      return Float64Array.of(x - reach, x + reach);
    });
    const solids = matrix.every(Number.isFinite) ? [{ shape, matrix }] : [];
    return this.add({ kind: "solids", name, at, solids, style: checkedStyle(style) });
  }
}

/** An empty 3D drawing, with z pointing up. Its points are `[x, y, z]`, and arms cast a shadow. */
export function drawing3d(options: Drawing3dOptions = {}): Drawing3d {
  return new Drawing3d(options);
}
