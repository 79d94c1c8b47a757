/** The operation table: what each scalar operation takes and gives, and its meaning in JavaScript. */
import { acosh, erf, hypot, random, sigmoid } from "./special-functions.js";

/** The type of a traced scalar. */
export type Kind = "float" | "int" | "bool";

/** Evaluates an operation. Ints are int32 numbers, and bools are 0 or 1. */
type Evaluate = (a: number, b: number, c: number) => number;

interface Definition {
  readonly arity: number;
  /** The result's type, or the position of the operand whose type the result shares. */
  readonly result: Kind | number;
  readonly evaluate: Evaluate;
  readonly commutative: boolean;
  /** Whether it only guides derivatives. Its value is its first operand, and it costs nothing. */
  readonly isMarker?: boolean;
}

const unary = (result: Kind, evaluate: Evaluate): Definition => ({
  arity: 1,
  result,
  evaluate,
  commutative: false,
});
const binary = (result: Kind | number, evaluate: Evaluate): Definition => ({
  arity: 2,
  result,
  evaluate,
  commutative: false,
});
const commutative = (result: Kind | number, evaluate: Evaluate): Definition => ({
  ...binary(result, evaluate),
  commutative: true,
});

const marker = (arity: number): Definition => ({
  arity,
  result: 0,
  evaluate: (a) => a,
  commutative: false,
  isMarker: true,
});

const INT_MAX = 2 ** 31 - 1;

/** In a derivative, −0 stands for a term that is absent. See `autodiff/slope.ts`. */
const isAbsent = (x: number): boolean => Object.is(x, -0);

const SCALAR_DEFINITIONS = {
  add: commutative("float", (a, b) => a + b),
  sub: binary("float", (a, b) => a - b),
  mul: commutative("float", (a, b) => a * b),
  div: binary("float", (a, b) => a / b),
  rem: binary("float", (a, b) => a % b),
  /** A product that is absent if its first factor is, even beside infinity or NaN. */
  gate: binary("float", (a, b) => (isAbsent(a) ? a : a * b + 0)),
  /** A product that is absent if either factor is. */
  meet: commutative("float", (a, b) => (isAbsent(a) || isAbsent(b) ? -0 : a * b + 0)),
  /** Turns −0 into 0, and so is never absent. */
  unmark: unary("float", (a) => a + 0),
  min: commutative("float", (a, b) => Math.min(a, b)),
  max: commutative("float", (a, b) => Math.max(a, b)),
  neg: unary("float", (a) => -a),
  abs: unary("float", Math.abs),
  sign: unary("float", Math.sign),
  sqrt: unary("float", Math.sqrt),
  floor: unary("float", Math.floor),
  ceil: unary("float", Math.ceil),

  sin: unary("float", Math.sin),
  cos: unary("float", Math.cos),
  tan: unary("float", Math.tan),
  asin: unary("float", Math.asin),
  acos: unary("float", Math.acos),
  atan: unary("float", Math.atan),
  atan2: binary("float", Math.atan2),
  sinh: unary("float", Math.sinh),
  cosh: unary("float", Math.cosh),
  tanh: unary("float", Math.tanh),
  exp: unary("float", Math.exp),
  log: unary("float", Math.log),
  log10: unary("float", Math.log10),
  pow: binary("float", Math.pow),
  sigmoid: unary("float", sigmoid),
  asinh: unary("float", Math.asinh),
  acosh: unary("float", acosh),
  atanh: unary("float", Math.atanh),
  expm1: unary("float", Math.expm1),
  log1p: unary("float", Math.log1p),
  log2: unary("float", Math.log2),
  hypot: binary("float", hypot),
  erf: unary("float", erf),
  /** From two ints, a seed and a counter. */
  random: binary("float", random),

  lt: binary("bool", (a, b) => +(a < b)),
  le: binary("bool", (a, b) => +(a <= b)),
  eq: commutative("bool", (a, b) => +(a === b)),
  ne: commutative("bool", (a, b) => +(a !== b)),

  iadd: commutative("int", (a, b) => (a + b) | 0),
  isub: binary("int", (a, b) => (a - b) | 0),
  imul: commutative("int", Math.imul),
  idiv: binary("int", (a, b) => (a / b) | 0),
  irem: binary("int", (a, b) => (a % b) | 0),
  shl: binary("int", (a, b) => a << b),
  shr: binary("int", (a, b) => a >> b),
  ilt: binary("bool", (a, b) => +(a < b)),
  ieq: commutative("bool", (a, b) => +(a === b)),

  and: commutative(0, (a, b) => a & b),
  or: commutative(0, (a, b) => a | b),
  xor: commutative(0, (a, b) => a ^ b),

  tofloat: unary("float", (a) => a),
  /** Truncates; saturates beyond the range of an int; NaN gives 0. */
  toint: unary("int", (a) => Math.max(-INT_MAX - 1, Math.min(INT_MAX, a)) | 0),
  select: { arity: 3, result: 1, evaluate: (a, b, c) => (a ? b : c), commutative: false },

  /** The same value as a node of its own, in which a derivative can be taken. */
  copy: marker(1),
  /** A value that derivatives take for a constant. */
  hold: marker(1),
  /** A length, and its square, which is smooth at 0 too. The derivative comes from the square. */
  cone: marker(2),
} satisfies Record<string, Definition>;

/** Nodes that hold a value, and nodes that stand for a whole loop or array. See `details.ts`. */
const STRUCTURE_NAMES = [
  "constant",
  "variable",
  "parameter",
  "loop",
  "branch",
  "map",
  "result",
  "view",
  "accumulate",
  "matmul",
  "assemble",
  "alias",
  "custom",
] as const;

export type ScalarName = keyof typeof SCALAR_DEFINITIONS;
export type StructureName = (typeof STRUCTURE_NAMES)[number];

/** An operation on scalars. `code` numbers them densely from 0, for tables in typed arrays. */
export interface BuiltInOperation extends Definition {
  readonly scalar: true;
  readonly name: ScalarName;
  readonly code: number;
}

/** An operation on one to three floats that a user has defined in C. `src/c/` makes them. */
export interface UserOperation extends Definition {
  readonly scalar: true;
  readonly name: "user";
  /** From `newUserCode`. */
  readonly code: number;
  /** What the user calls it. */
  readonly title: string;
}

export type ScalarOperation = BuiltInOperation | UserOperation;

export interface StructureOperation<N extends StructureName = StructureName> {
  readonly scalar: false;
  readonly name: N;
}

export type Operation = ScalarOperation | StructureOperation;

/** Every built-in scalar operation, in the order of its `code`. */
export const SCALAR_OPERATIONS: readonly BuiltInOperation[] = Object.entries(
  SCALAR_DEFINITIONS,
).map(([name, definition], code) => ({
  scalar: true,
  name: name as ScalarName,
  code,
  isMarker: false,
  ...definition,
}));

/** Every operation, by name. */
export const Op = Object.fromEntries([
  ...SCALAR_OPERATIONS.map((operation) => [operation.name, operation]),
  ...STRUCTURE_NAMES.map((name) => [name, { scalar: false, name }]),
]) as Record<ScalarName, BuiltInOperation> & { [N in StructureName]: StructureOperation<N> };

let nextUserCode = SCALAR_OPERATIONS.length;

/** A code that no other operation has. */
export function newUserCode(): number {
  return nextUserCode++;
}

/** What messages and pictures call an operation. */
export function titleOf(op: Operation): string {
  return op.name === "user" ? op.title : op.name;
}
