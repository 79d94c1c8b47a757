/**
 * A tangent or an adjoint, and its arithmetic.
 *
 * A branch that is not taken must add nothing to a derivative, even if it holds infinity or NaN. But
 * a slope that merely happens to be 0 must not hide an infinite one: cos(√x) has the slope −½ at 0,
 * and NaN is the only honest way to miss that. So the two zeros are told apart. In a marked slope,
 * −0 means that the term is absent, and a true zero is always +0. Sums keep that mark by themselves,
 * and `gate` and `meet` are the products that keep it. A slope that no branch has touched is plain,
 * and pays nothing.
 */
import { addNodes, pointwise } from "../graph/bodies.js";
import type { Window } from "../graph/details.js";
import { withAxes } from "../graph/layout.js";
import { constant, type Node, sizeOf } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { LONGEST_RUN, matrixProduct, reduceAlong, sumAll } from "../graph/reductions.js";
import { apply } from "../graph/simplify.js";
import { accumulate, fillOf, reshape, termOf, view } from "../graph/structures.js";

const MARKED_SUM = { combiner: "add", start: -0 } as const;

const unmark = (x: Node): Node => apply(Op.unmark, x);
const markZero = (x: Node): Node => apply(Op.neg, unmark(apply(Op.neg, x)));

/** A slope that is absent at every element of a node. */
export function absentLike({ shape }: Node): Node {
  return constant(-0, "float", shape);
}

/** `a * b`, but 0 if either is, even beside infinity or NaN. */
export function absorbingProduct(a: Node, b: Node): Node {
  if (Number.isFinite(a.constant) || Number.isFinite(b.constant)) return apply(Op.mul, a, b);
  return unmark(apply(Op.meet, markZero(a), markZero(b)));
}

export class Slope {
  constructor(
    readonly value: Node,
    readonly isMarked = false,
  ) {}

  /** A slope whose zeros are all absent terms, as those of a unit vector are. */
  static sparse(value: Node): Slope {
    return new Slope(pointwise([value], markZero), true);
  }

  /** The value that stands for a slope, or for none, where slopes are marked or plain. */
  static valueAs(isMarked: boolean, slope: Slope | undefined, like: Node): Node {
    return !slope ? absentLike(like) : isMarked ? slope.marked : slope.value;
  }

  /** One of two slopes, of which one may be missing. */
  static choice(condition: Node, whenTrue?: Slope, whenFalse?: Slope): Slope {
    const isMarked = needsMarks([whenTrue, whenFalse]);
    const [a, b] = [whenTrue, whenFalse].map((side) => Slope.valueAs(isMarked, side, condition));
    return new Slope(apply(Op.select, condition, a, b), isMarked);
  }

  /** Whether it is known while tracing to add nothing. */
  get isZero(): boolean {
    return fillOf(this.value) === 0;
  }

  /** Its value where −0 would mean that it is absent. */
  get marked(): Node {
    return this.isMarked ? this.value : pointwise([this.value], unmark);
  }

  /** Its value as a number like any other. */
  get unmarked(): Node {
    return this.isMarked ? pointwise([this.value], unmark) : this.value;
  }

  /** Something that moves or picks its elements, and so keeps the marks. */
  with(value: Node): Slope {
    return new Slope(value, this.isMarked);
  }

  /** One path with no branch on it is enough for a sum never to be absent. */
  plus(other: Slope | undefined): Slope {
    if (!other) return this;
    return new Slope(addNodes(other.value, this.value), this.isMarked && other.isMarked);
  }

  times(factor: Node): Slope {
    return this.with(apply(this.isMarked ? Op.gate : Op.mul, this.value, factor));
  }

  timesMinus(factor: Node): Slope {
    return this.isMarked ? this.times(apply(Op.neg, factor)) : this.times(factor).negated();
  }

  over(divisor: Node): Slope {
    if (this.isMarked) return this.times(apply(Op.div, constant(1), divisor));
    return this.with(apply(Op.div, this.value, divisor));
  }

  negated(): Slope {
    return this.isMarked ? this.times(constant(-1)) : this.with(apply(Op.neg, this.value));
  }

  /** The product with another slope, element by element. */
  meeting(other: Slope): Slope {
    const marks = [this.isMarked, other.isMarked] as const;
    const product = pointwise([this.value, other.value], (a, b) => termOf(marks, a, b));
    return new Slope(product, this.isMarked || other.isMarked);
  }

  matmul(other: Slope): Slope {
    const product = matrixProduct(this.value, other.value, [this.isMarked, other.isMarked]);
    return new Slope(product, this.isMarked || other.isMarked);
  }

  /** The sum of its elements. */
  total(): Slope {
    return this.value.shape ? this.with(sumAll(this.value, MARKED_SUM)) : this;
  }

  /** The slope of `array`, which was `sum` so far, once this has been added in a window of it. */
  addedTo(sum: Slope | undefined, array: Node, window: Window, indices: readonly Node[]): Slope {
    const axes = [...window.shape.keys()];
    const moving = withAxes(
      window,
      axes.filter((axis) => window.strides[axis] !== 0),
    );
    // The elements outside the window are like a branch not taken.
    const isPartial = sizeOf(moving.shape) < sizeOf(array.shape);
    const isMarked = (sum?.isMarked ?? true) && (this.isMarked || isPartial);
    let terms = Slope.valueAs(isMarked, this, array);
    let target = window;
    if (sizeOf(window.shape) > LONGEST_RUN * sizeOf(moving.shape)) {
      for (const axis of axes.toReversed()) {
        if (window.strides[axis] !== 0) continue;
        const shape = terms.shape!;
        const extents = [sizeOf(shape.slice(0, axis)), shape[axis], sizeOf(shape.slice(axis + 1))];
        terms = reshape(reduceAlong(terms, extents, MARKED_SUM), shape.toSpliced(axis, 1));
      }
      target = { ...moving, jumps: window.jumps };
    }
    return new Slope(accumulate(sum?.value ?? absentLike(array), terms, target, indices), isMarked);
  }

  viewed(window: Window, indices?: readonly Node[]): Slope {
    return this.with(view(this.value, window, indices));
  }
}

/** Whether something that is made of these slopes, or is any one of them, can be absent. */
export function needsMarks(slopes: readonly (Slope | undefined)[]): boolean {
  return slopes.some((slope) => slope?.isMarked ?? true);
}

/** A slope for each of some nodes, where there is one. */
export type Slopes = readonly (Slope | undefined)[];
