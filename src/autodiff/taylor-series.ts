/** Power series whose coefficients are graph nodes, each traced when it is first needed. */
import { constant, type Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";

/** a₀ + a₁t + a₂t² + …. A coefficient may be defined by the ones before it. */
export class Series {
  private readonly known: Node[] = [];

  /** @param isConstant Whether every coefficient but the first is known to be zero. */
  constructor(
    private readonly coefficient: (order: number) => Node,
    readonly isConstant = false,
  ) {}

  at(order: number): Node {
    while (this.known.length <= order) this.known.push(this.coefficient(this.known.length));
    return this.known[order];
  }
}

export function fixed(value: Node | number): Series {
  const head = typeof value === "number" ? constant(value) : value;
  return new Series((k) => (k === 0 ? head : constant(0)), true);
}

/** The series that starts with `head` and goes on as `rest()`, which may refer back to it. */
export function startingAt(head: Node, rest: () => Series): Series {
  let tail: Series | undefined;
  return new Series((k) => (k === 0 ? head : (tail ??= rest()).at(k)));
}

/** Applies a linear function to each order in turn. */
export function termwise(fn: (...coefficients: Node[]) => Node, ...operands: Series[]): Series {
  return new Series(
    (k) => fn(...operands.map((operand) => operand.at(k))),
    operands.every((operand) => operand.isConstant),
  );
}

export const plus = (a: Series, b: Series): Series => termwise((x, y) => apply(Op.add, x, y), a, b);
export const minus = (a: Series, b: Series): Series =>
  termwise((x, y) => apply(Op.sub, x, y), a, b);
export const negated = (a: Series): Series => termwise((x) => apply(Op.neg, x), a);

type Product = (a: Node, b: Node) => Node;

const mul: Product = (a, b) => apply(Op.mul, a, b);

/** Σ aⱼ·bₖ₋ⱼ over first ≤ j ≤ last. */
function convolution(
  product: Product,
  [a, b]: readonly Series[],
  k: number,
  first: number,
  last: number,
): Node {
  let sum = constant(0);
  const end = a.isConstant ? Math.min(last, 0) : last;
  for (let j = b.isConstant ? Math.max(first, k) : first; j <= end; j++) {
    sum = apply(Op.add, sum, product(a.at(j), b.at(k - j)));
  }
  return sum;
}

/** yₖ = Σ aⱼ·bₖ₋ⱼ. */
export function times(a: Series, b: Series, product = mul): Series {
  return new Series((k) => convolution(product, [a, b], k, 0, k), a.isConstant && b.isConstant);
}

/** From y·b = a: yₖ = (aₖ − Σ yⱼ·bₖ₋ⱼ) / b₀, over j < k. */
export function over(a: Series, b: Series): Series {
  const y: Series = new Series((k) =>
    apply(Op.div, apply(Op.sub, a.at(k), convolution(mul, [y, b], k, 0, k - 1)), b.at(0)),
  );
  return y;
}

/** From y·y = a: yₖ = (aₖ − Σ yⱼ·yₖ₋ⱼ) / 2y₀, over 0 < j < k. */
export function root(a: Series, head = apply(Op.sqrt, a.at(0))): Series {
  const twice = apply(Op.add, head, head);
  const y: Series = new Series((k) =>
    k === 0
      ? head
      : apply(Op.div, apply(Op.sub, a.at(k), convolution(mul, [y, y], k, 1, k - 1)), twice),
  );
  return y;
}

/** The derivative in t: yₖ = (k + 1)·aₖ₊₁. */
export function rate(a: Series): Series {
  return a.isConstant ? fixed(0) : new Series((k) => apply(Op.mul, constant(k + 1), a.at(k + 1)));
}

/**
 * The y that starts at `head` and has y′ = slope(y): yₖ = slopeₖ₋₁ / k. Since order k of y needs
 * only order k − 1 of its slope, a differential equation is a recurrence.
 */
export function solution(head: Node, slope: (y: Series) => Series): Series {
  let derivative: Series | undefined;
  const y: Series = new Series((k) =>
    k === 0 ? head : apply(Op.div, (derivative ??= slope(y)).at(k - 1), constant(k)),
  );
  return y;
}
