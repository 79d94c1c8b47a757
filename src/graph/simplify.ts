/** Builds scalar nodes, folding constants and the identities that leave every result unchanged. */
import { constant, Node } from "./node.js";
import { Op, type ScalarName, type ScalarOperation } from "./operations.js";

/** A simpler node with the same value, if there is one. */
type Identity = (a: Node, b: Node, c: Node) => Node | undefined;

const is = (node: Node, value: number): boolean => node.constant === value;

const withZero: Identity = (a, b) => (is(a, 0) ? b : is(b, 0) ? a : undefined);

/** A constant 0 is structural: it erases the other factor even if that is infinite or NaN. */
const product: Identity = (a, b) => {
  if (is(a, 0) || is(b, 0)) return constant(0, a.kind);
  return is(a, 1) ? b : is(b, 1) ? a : undefined;
};

const floatProduct: Identity = (a, b, c) =>
  product(a, b, c) ?? (is(a, -1) ? apply(Op.neg, b) : is(b, -1) ? apply(Op.neg, a) : undefined);

/** Up to the fourth power, products stay within 2 ulp and cost far less than a call. */
const smallPower: Identity = (base, exponent) => {
  switch (exponent.constant) {
    case -1:
      return apply(Op.div, constant(1), base);
    case 0:
      return constant(1);
    case 1:
      return base;
    case 2:
      return apply(Op.mul, base, base);
    case 3:
      return apply(Op.mul, apply(Op.mul, base, base), base);
    case 4: {
      const square = apply(Op.mul, base, base);
      return apply(Op.mul, square, square);
    }
    default:
      return undefined;
  }
};

const isOrdinary = (node: Node): boolean => Number.isFinite(node.constant);

const IDENTITIES: Partial<Record<ScalarName, Identity>> = {
  add: withZero,
  iadd: withZero,
  sub: (a, b) => (is(b, 0) ? a : is(a, 0) ? apply(Op.neg, b) : undefined),
  isub: (a, b) => (is(b, 0) ? a : undefined),
  mul: floatProduct,
  imul: product,
  gate: (a, b) => (isOrdinary(a) || isOrdinary(b) ? apply(Op.mul, a, b) : undefined),
  div: (a, b) => (is(b, 1) ? a : undefined),
  pow: smallPower,
  select: (condition, a, b) => {
    if (condition.constant !== undefined) return condition.constant ? a : b;
    const same = a === b || (a.constant !== undefined && Object.is(a.constant, b.constant));
    return same ? a : undefined;
  },
};

/** The node for `op(a, b, c)`. The operands must already have the types that `op` takes. */
export function apply(op: ScalarOperation, a: Node, b?: Node, c?: Node): Node {
  const kind = typeof op.result === "string" ? op.result : op.result === 0 ? a.kind : b!.kind;
  const x = a.constant;
  if (x !== undefined) {
    const y = b ? b.constant : 0;
    const z = c ? c.constant : 0;
    if (y !== undefined && z !== undefined) return constant(op.evaluate(x, y, z), kind);
  }
  return IDENTITIES[op.name]?.(a, b!, c!) ?? new Node(op, kind, a, b, c);
}
