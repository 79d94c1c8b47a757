/**
 * The kinds that instructions take and give. Stencils keep every kind in a float register, so a tape
 * does not say; WebAssembly and C have types.
 */
import { type Kind, SCALAR_OPERATIONS } from "../../graph/operations.js";
import { type InstructionName, INSTRUCTIONS } from "../instructions.js";

/** Stands for the kind of the instruction's own result, which its operands decide. */
export const SAME = "same";

export interface Signature {
  readonly operands: readonly (Kind | typeof SAME)[];
  readonly result: Kind | typeof SAME;
}

/** The instructions that do not take floats. */
const OPERANDS: Partial<Record<InstructionName, Signature["operands"]>> = {
  iadd: ["int", "int"],
  isub: ["int", "int"],
  imul: ["int", "int"],
  idiv: ["int", "int"],
  irem: ["int", "int"],
  shl: ["int", "int"],
  shr: ["int", "int"],
  ilt: ["int", "int"],
  ieq: ["int", "int"],
  random: ["int", "int"],
  tofloat: ["int"],
  and: [SAME, SAME],
  or: [SAME, SAME],
  xor: [SAME, SAME],
  select: ["bool", SAME, SAME],
};

/** By instruction code. A kind that is missing here costs time, since a conversion keeps the bits. */
export const SIGNATURES: readonly Signature[] = INSTRUCTIONS.map(({ name, code, arity }) => {
  const result = SCALAR_OPERATIONS[code]?.result ?? "float";
  return {
    operands: OPERANDS[name] ?? new Array<Kind>(arity).fill("float"),
    result: typeof result === "number" ? SAME : result,
  };
});

/**
 * The kind of two values that the graph gave one kind. What is read from an array passes for a
 * float, and a bool made of such bits for an int, so the more specific of the two is right.
 */
export function commonKind(a: Kind, b: Kind): Kind {
  return a === "bool" || b === "float" ? a : b;
}
