/** `drawing`: shapes in world coordinates. */
import type { Num } from "../lang/value.js";
import { columnsOf, gridOf, numberOf, type Point, type Rows } from "./data.js";
import { checkOptions, DRAWING, pick, STYLE } from "./options.js";
import { counted } from "../support/listing.js";
import { type Image, Picture } from "./picture.js";
import { withRenderer } from "./renderer.js";
import type { DrawingOptions, Mark, MarkStyle } from "./scene.js";
import type { Scene, ShapeKind } from "./scene.js";
import type { Showing } from "./space/controls.js";

const MAX_MARKS = 100_000;
const MARKS_DESCRIBED = 6;
const CIRCLE_SIDES = 64;

/** Shapes in world coordinates. Each method adds one on top, and returns the drawing. */
export class Drawing extends Picture {
  /** @internal */
  protected marks: Mark[] = [];

  /** @internal */
  protected readonly kind: Scene["kind"];
  /** @internal */
  protected options: Scene["options"];

  /** @internal */
  constructor(kind: Scene["kind"], options: Scene["options"]) {
    super();
    this.kind = kind;
    this.options = options;
  }

  /** A line through the points. A point with a NaN in it leaves a gap. */
  line(points: Rows, style?: MarkStyle): this {
    return this.shape("line", points, style);
  }

  /** A dot at each point. */
  points(points: Rows, style?: MarkStyle): this {
    return this.shape("points", points, style);
  }

  /** One dot. */
  point(at: Point, style?: MarkStyle): this {
    return this.shape("points", [at], { size: 10, ...style });
  }

  /** A closed outline through the points. */
  polygon(points: Rows, style?: MarkStyle): this {
    return this.shape("polygon", points, style);
  }

  /** An arrow whose tip is at `to`. */
  arrow(from: Point, to: Point, style?: MarkStyle): this {
    return this.shape("arrow", [from, to], style);
  }

  /** Where something has been: a line that fades towards its first point. */
  trail(points: Rows, style?: MarkStyle): this {
    return this.shape("trail", points, style);
  }

  /** A robot arm, given the positions of its base, of each joint, and of its tip. */
  arm(joints: Rows, style?: MarkStyle): this {
    return this.shape("arm", joints, style);
  }

  /** A circle whose radius is in world units. In 3D it lies parallel to the floor. */
  circle(center: Point, radius: Num, style?: MarkStyle): this {
    const [x, y, ...z] = this.coordinates(center, "A circle's centre");
    const r = numberOf(radius, "A circle's radius");
    if (r < 0) throw new RangeError(`A circle's radius must be 0 or more, but got ${r}.`);
    if (z.length === 0) {
      const corners = [-r, r].map((reach) => [x + reach, y + reach]);
      return this.shape("circle", corners, style);
    }
    const outline = Array.from({ length: CIRCLE_SIDES }, (_, i) => {
      const angle = (2 * Math.PI * i) / CIRCLE_SIDES;
      return [x + r * Math.cos(angle), y + r * Math.sin(angle), ...z];
    });
    return this.shape("polygon", outline, style);
  }

  /** Text, centred on a point. */
  text(at: Point, text: string, style: MarkStyle = {}): this {
    return this.add({
      kind: "text",
      at: columnsOf([at], this.dimensions, "The position of text"),
      text: String(text),
      style: { color: "ink", ...checkedStyle(style) },
    });
  }

  /** An orientation: the columns of a rotation matrix as red, green and blue arrows from a point. */
  triad(at: Point, rotation: Rows, length = 1, style?: MarkStyle): this {
    const origin = this.coordinates(at, "A triad's origin");
    const { rows, columns, values } = gridOf(rotation, "A triad's rotation");
    if (rows !== origin.length || columns !== rows) {
      const wanted = `${origin.length} × ${origin.length}`;
      throw new RangeError(`A triad's rotation must be ${wanted}, but got ${rows} × ${columns}.`);
    }
    ["red", "green", "blue"].slice(0, columns).forEach((color, axis) => {
      const tip = origin.map((start, i) => start + length * values[i * columns + axis]);
      this.arrow(origin, tip, { color, ...style });
    });
    return this;
  }

  /** A copy to draw on, which leaves this one as it is: a background for many frames. */
  copy(): this {
    const copy = Object.create(Object.getPrototypeOf(this)) as this;
    return Object.assign(copy, this, { marks: [...this.marks] });
  }

  toString(): string {
    const { kind, marks, options } = this;
    const parts = marks.slice(0, MARKS_DESCRIBED).map(describeMark);
    if (marks.length > parts.length) parts.push(counted(marks.length - parts.length, "more mark"));
    const title = options.title ? ` "${options.title}"` : "";
    return `[${kind}${title}: ${parts.join("; ") || "empty"}]`;
  }

  /** The drawing as it is now. @internal */
  get scene(): Scene {
    return { kind: this.kind, options: this.options, marks: [...this.marks] };
  }

  /** @internal */
  override get showing(): Showing | undefined {
    return this.kind === "3D drawing" ? { scenes: [this.scene] } : undefined;
  }

  /** @internal */
  render(): Image | Promise<Image> {
    const { scene } = this;
    return withRenderer((renderer) => renderer.renderStill(scene), [scene]);
  }

  /** @internal */
  protected add(mark: Mark): this {
    if (this.marks.length >= MAX_MARKS) {
      throw new RangeError(
        `A picture holds at most ${counted(MAX_MARKS, "mark")}. Pass many points to one call of points() or line().`,
      );
    }
    this.marks.push(mark);
    return this;
  }

  /** @internal */
  private get dimensions(): number {
    return this.kind === "3D drawing" ? 3 : 2;
  }

  /** @internal */
  private coordinates(point: Point, what: string): number[] {
    return columnsOf([point], this.dimensions, what).map((column) => column[0]);
  }

  /** @internal */
  private shape(kind: ShapeKind, points: Rows, style: MarkStyle = {}): this {
    const at = columnsOf(points, this.dimensions, `The points of ${kind}()`);
    return this.add({ kind, at, style: checkedStyle(style) });
  }
}

export function checkedStyle(style: MarkStyle): MarkStyle {
  return pick(checkOptions(style, STYLE), STYLE);
}

function describeMark(mark: Mark): string {
  const count = mark.at[0].length;
  const label = mark.style.label ? ` "${mark.style.label}"` : "";
  switch (mark.kind) {
    case "heatmap":
      return `heat map of ${mark.shape.join(" × ")}`;
    case "solids":
      return mark.name + label;
    case "text":
      return `text "${mark.text}"`;
    case "bars":
      return counted(count / 2, "bar") + label;
    case "points":
      return counted(count, "point") + label;
    case "arm":
      return `arm${label} of ${counted(Math.max(0, count - 1), "link")}`;
    case "circle":
    case "arrow":
      return mark.kind + label;
    default:
      return `${mark.kind}${label} of ${counted(count, "point")}`;
  }
}

/**
 * An empty drawing, with y pointing up and the same scale on both axes.
 *
 * ```ts
 * drawing({ x: [-4, 4], y: [-4, 4] }).arm([[0, 0], [1, 1.5], [3, 1]]).point([3, 2]);
 * ```
 */
export function drawing(options: DrawingOptions = {}): Drawing {
  return new Drawing("drawing", pick(checkOptions(options, DRAWING), DRAWING));
}
