/** The compiler's instructions: the graph's operations and a few more, with the registers each can use. */
import { SCALAR_OPERATIONS, type ScalarName } from "../graph/operations.js";
import type { Family } from "./architectures/architecture.js";

/** The registers that every stencil takes as arguments. A family's spares have higher numbers. */
export const REGISTER_COUNT = 8;
/** Stands in a variant for an operand that is not a register. It is above every register. */
export const MEMORY = 32;

/**
 * Which variants of an instruction are built. Each costs space in the objects, so only the hot
 * instructions get every combination.
 *
 * | form     | destination       | operands   |
 * | -------- | ----------------- | ---------- |
 * | free     | any               | any        |
 * | tied     | the first operand | any        |
 * | fixed    | r0                | r0, r1     |
 * | helper   | r0 (and r1)       | r0, r1     |
 * | transfer | to or from memory |            |
 * | marker   | none is built     |            |
 */
export type Form = "free" | "tied" | "fixed" | "helper" | "transfer" | "marker";

const SCALAR_FORMS: Record<ScalarName, Form> = {
  add: "free",
  sub: "free",
  mul: "free",
  neg: "free",
  abs: "free",
  div: "tied",
  sqrt: "tied",
  gate: "tied",
  unmark: "tied",
  min: "tied",
  max: "tied",
  sign: "tied",
  floor: "tied",
  ceil: "tied",
  lt: "tied",
  le: "tied",
  eq: "tied",
  ne: "tied",
  and: "tied",
  or: "tied",
  xor: "tied",
  select: "tied",
  tofloat: "tied",
  meet: "fixed",
  toint: "fixed",
  iadd: "fixed",
  isub: "fixed",
  imul: "fixed",
  shl: "fixed",
  shr: "fixed",
  ilt: "fixed",
  ieq: "fixed",
  idiv: "helper",
  irem: "helper",
  rem: "helper",
  sin: "helper",
  cos: "helper",
  tan: "helper",
  asin: "helper",
  acos: "helper",
  atan: "helper",
  atan2: "helper",
  sinh: "helper",
  cosh: "helper",
  tanh: "helper",
  exp: "helper",
  log: "helper",
  log10: "helper",
  pow: "helper",
  sigmoid: "helper",
  asinh: "helper",
  acosh: "helper",
  atanh: "helper",
  expm1: "helper",
  log1p: "helper",
  log2: "helper",
  hypot: "helper",
  erf: "helper",
  random: "helper",
  copy: "marker",
  hold: "marker",
  cone: "marker",
};

const EXTRAS = {
  move: { form: "free", arity: 1 },
  /** `a + b * c` and `a - b * c`, rounded once. */
  madd: { form: "tied", arity: 3 },
  msub: { form: "tied", arity: 3 },
  /** Leaves the sine in r0 and the cosine in r1, after one range reduction. */
  sincos: { form: "helper", arity: 1 },
  /** A slot of the data area. */
  load: { form: "transfer", arity: 0 },
  store: { form: "transfer", arity: 1 },
  /** The current element of an array. `splat` reads one element into every lane. */
  read: { form: "transfer", arity: 0 },
  splat: { form: "transfer", arity: 0 },
  write: { form: "transfer", arity: 1 },
} as const;

export type InstructionName = ScalarName | keyof typeof EXTRAS;

export interface Instruction {
  readonly name: InstructionName;
  /** For an operation of the graph, the same as the operation's code. */
  readonly code: number;
  readonly form: Form;
  readonly arity: number;
  /** Whether the last two operands can change places. */
  readonly commutative: boolean;
}

export const INSTRUCTIONS: readonly Instruction[] = [
  ...SCALAR_OPERATIONS.map(({ name, arity, commutative }) => ({
    name,
    form: SCALAR_FORMS[name],
    arity,
    commutative,
  })),
  ...Object.entries(EXTRAS).map(([name, { form, arity }]) => ({
    name: name as InstructionName,
    form,
    arity,
    commutative: isFused(name),
  })),
].map((instruction, code) => ({ ...instruction, code }));

/** The code of each instruction, by name. */
export const Code = Object.fromEntries(
  INSTRUCTIONS.map(({ name, code }) => [name, code]),
) as Record<InstructionName, number>;

export function isFused(name: string): boolean {
  return name === "madd" || name === "msub";
}

/** The form of an instruction in one family. Without a third operand, free arithmetic is tied. */
export function formIn(family: Family, { form, name }: Instruction): Form {
  return form === "free" && name !== "move" && !family.threeOperands ? "tied" : form;
}

/** Whether there are variants whose last operand is a spare register, or a slot where one can be. */
export function takesFarOperand({ name }: Instruction): boolean {
  return ["add", "sub", "mul", "div"].includes(name) || isFused(name);
}

/** Whether its stencils leave the spares as they are. A test reads every one of them to be sure. */
export function keepsSpares(instruction: Instruction): boolean {
  const { form, name } = instruction;
  return form === "free" || form === "transfer" || name === "sqrt" || takesFarOperand(instruction);
}

/** The symbol of a variant, such as `add_r2_r5_m`: the destination, then each operand. */
export function variantName(instruction: Instruction, places: readonly number[]): string {
  const names = places.map((place) => (place === MEMORY ? "m" : `r${place}`));
  return [instruction.name, ...names].join("_");
}
