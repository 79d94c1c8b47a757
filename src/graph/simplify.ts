/** Builds scalar nodes, folding constants and the identities that leave every result unchanged. */
import { foldedFrom, mishapBehind } from "./folding.js";
import { constant, Node } from "./node.js";
import { Op, type ScalarOperation } from "./operations.js";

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

const isPresent = ({ constant }: Node): boolean => constant !== undefined && constant !== 0;

const gated: Identity = (a, b) => {
  if (is(a, 0) || is(b, 0)) return constant(-0);
  if (isPresent(a)) return apply(Op.unmark, apply(Op.mul, a, b));
  // Such a factor keeps the sign of a zero, and makes no new one.
  return b.constant! >= 1 && b.constant! < Infinity ? apply(Op.mul, a, b) : undefined;
};

const met: Identity = (a, b) => {
  if (is(a, 0) || is(b, 0)) return constant(-0);
  return isPresent(a) ? apply(Op.gate, b, a) : isPresent(b) ? apply(Op.gate, a, b) : undefined;
};

const IDENTITIES: Partial<Record<ScalarOperation["name"], Identity>> = {
  add: withZero,
  iadd: withZero,
  sub: (a, b) => (is(b, 0) ? a : is(a, 0) ? apply(Op.neg, b) : undefined),
  isub: (a, b) => (is(b, 0) ? a : undefined),
  mul: floatProduct,
  imul: product,
  gate: gated,
  meet: met,
  unmark: (a) => (a.op === Op.unmark ? a : undefined),
  div: (a, b) => (is(b, 1) ? a : undefined),
  pow: smallPower,
  select: (_, a, b) => {
    const same = a === b || (a.constant !== undefined && Object.is(a.constant, b.constant));
    return same ? a : undefined;
  },
};

/** The first operation on constants, up to this one, that gave no ordinary number. */
function mishapIn(
  op: ScalarOperation,
  result: Node,
  a: Node,
  b?: Node,
  c?: Node,
): Node | undefined {
  const isIntDivision = op === Op.idiv || op === Op.irem;
  if (Number.isFinite(result.constant) && !(isIntDivision && is(b!, 0))) return undefined;
  return mishapBehind(a) ?? (b && mishapBehind(b)) ?? new Node(op, result.kind, a, b, c);
}

/** The same value as a node of its own. Unlike `apply`, it keeps a constant from folding. */
export function copyOf(node: Node): Node {
  return new Node(Op.copy, node.kind, node, undefined, undefined);
}

/** The node for `op(a, b, c)`. The operands must already have the types that `op` takes. */
export function apply(op: ScalarOperation, a: Node, b?: Node, c?: Node): Node {
  const kind = typeof op.result === "string" ? op.result : op.result === 0 ? a.kind : b!.kind;
  const x = a.constant;
  if (x !== undefined) {
    if (op === Op.select) return x ? b! : c!;
    const y = b ? b.constant : 0;
    const z = c ? c.constant : 0;
    if (y !== undefined && z !== undefined) {
      const folded = constant(op.evaluate(x, y, z), kind);
      const mishap = mishapIn(op, folded, a, b, c);
      return mishap ? foldedFrom(mishap, folded) : folded;
    }
  }
  return IDENTITIES[op.name]?.(a, b!, c!) ?? new Node(op, kind, a, b, c);
}
