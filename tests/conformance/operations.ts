/** Every row of the operation table, with operands that are hard to get right. */
import { Node } from "../../src/graph/node.js";
import { SCALAR_OPERATIONS } from "../../src/graph/operations.js";
import { Value } from "../../src/index.js";

const TINY = { f64: [5e-324, 2 ** -1022], f32: [2 ** -149, 2 ** -126] };
const HUGE = {
  f64: [Number.MAX_VALUE, 2 ** 52 - 0.5],
  f32: [2 ** 127 * (2 - 2 ** -23), 2 ** 23 - 0.5],
};

export function specialValues(precision) {
  const sizes = [
    0,
    0.5,
    1,
    1.5,
    3,
    2 ** 31,
    1e22,
    Infinity,
    ...TINY[precision],
    ...HUGE[precision],
  ];
  const floats = [...sizes, ...sizes.map((x) => -x), NaN, 0.1, 2 ** 31 - 0.5];
  return {
    float: precision === "f32" ? floats.map(Math.fround) : floats,
    int: [0, 1, -1, 2, -7, 31, 32, 33, 46341, 2 ** 24 + 1, 2 ** 31 - 1, 2 ** 31 - 2, -(2 ** 31)],
    bool: [false, true],
  };
}

/** These follow the interpreter closely, and one another exactly. */
const APPROXIMATE =
  /^(a?(sin|cos|tan)h?|atan2|exp|expm1|log|log10|log1p|log2|pow|sigmoid|hypot|erf)$/;

/** The kinds of operands that an operation takes, in each of its uses. */
function signaturesOf({ name, arity }) {
  const all = (kind) => Array(arity).fill(kind);
  if (name === "select") return ["float", "int", "bool"].map((kind) => ["bool", kind, kind]);
  if (["and", "or", "xor"].includes(name)) return [all("int"), all("bool")];
  return [all(/^(i[a-z]+|sh[lr]|tofloat|random)$/.test(name) ? "int" : "float")];
}

/** `apply` makes the node itself, so that nothing is simplified away. */
export const OPERATIONS = SCALAR_OPERATIONS.flatMap((op) =>
  signaturesOf(op).map((kinds) => {
    const result = typeof op.result === "number" ? kinds[op.result] : op.result;
    return {
      name: `${op.name}(${kinds})`,
      kinds,
      result,
      exact: !APPROXIMATE.test(op.name),
      apply: (a, b, c) => new Value(new Node(op, result, a.node, b?.node, c?.node)),
    };
  }),
);

/** Every way to take one item from each list. */
export function combinations(lists) {
  return lists.reduce(
    (rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])),
    [[]],
  );
}
