/** The C source of every register variant. The stencil build compiles it, and listings show it. */
import type { Family } from "./architectures/architecture.js";
import {
  formIn,
  type Instruction,
  INSTRUCTIONS,
  isFused,
  MEMORY,
  REGISTER_COUNT,
  takesFarOperand,
  variantName,
} from "./instructions.js";

export interface Variant {
  readonly name: string;
  readonly instruction: Instruction;
  readonly source: string;
  /** Whether it has a hole for an offset. */
  readonly usesMemory: boolean;
}

const REGISTERS = Array.from({ length: REGISTER_COUNT }, (_, register) => register);

export function variantsOf(family: Family): Variant[] {
  return INSTRUCTIONS.filter(({ name }) => family.fused || !isFused(name)).flatMap((instruction) =>
    placesOf(family, instruction).map((places) => {
      const name = variantName(instruction, places);
      const source = sourceOf(name, instruction, places);
      return { name, instruction, source, usesMemory: places.includes(MEMORY) };
    }),
  );
}

/** Every choice of destination and operands that the register allocator can ask for. */
function placesOf(family: Family, instruction: Instruction): number[][] {
  const { arity, commutative, name } = instruction;
  const form = formIn(family, instruction);
  if (form === "marker") return [];
  if (form === "fixed" || form === "helper") return [[0, ...REGISTERS.slice(0, arity)]];
  const { spares = [], memoryOperands } = family;
  if (form === "transfer") {
    const all = name === "load" || name === "store" ? [...REGISTERS, ...spares] : REGISTERS;
    return all.map((r) => (arity === 0 ? [r, MEMORY] : [MEMORY, r]));
  }
  if (name === "move") {
    const from = (r: number, others: readonly number[]): number[][] => others.map((to) => [to, r]);
    return [
      ...REGISTERS.flatMap((r) => from(r, [...REGISTERS, ...spares])),
      ...spares.flatMap((r) => from(r, REGISTERS)),
    ];
  }

  const far = memoryOperands ? [...spares, MEMORY] : spares;
  let choices = REGISTERS.map((destination) => [destination]);
  for (let k = 1; k <= arity; k++) {
    const any = k === arity && takesFarOperand(instruction) ? [...REGISTERS, ...far] : REGISTERS;
    choices = choices.flatMap((places) =>
      (form === "tied" && k === 1 ? [places[0]] : any).map((place) => [...places, place]),
    );
  }
  const canSort = commutative && (form === "free" || arity === 3);
  return canSort ? choices.filter((places) => places[arity - 1] <= places[arity]) : choices;
}

const isSpare = (place: number): boolean => place >= REGISTER_COUNT && place < MEMORY;

function expressionOf(place: number): string {
  return place === MEMORY ? "SLOT(A)" : isSpare(place) ? `SPARE(${place})` : `r${place}`;
}

function sourceOf(name: string, instruction: Instruction, places: number[]): string {
  const statement = statementOf(instruction, places);
  if (instruction.form !== "helper") {
    const prefix = isFused(instruction.name) ? "FUSED " : "";
    return `${prefix}STENCIL(${name}) { ${statement}; NEXT; }`;
  }
  const helper = `helper_${instruction.name}`;
  return `HELPER(${helper}) { ${statement}; RETURN; }\nSTENCIL(${name}) { CALL(${helper}); }`;
}

/** The source of only the stencil that calls a variant's helper. */
export function callerOf({ name, instruction }: Variant): string {
  const helper = `helper_${instruction.name}`;
  return `HELPER(${helper});\nSTENCIL(${name}) { CALL(${helper}); }`;
}

function statementOf({ name }: Instruction, [destination, ...places]: number[]): string {
  const operands = places.map(expressionOf);
  const assigned = (value: string): string =>
    isSpare(destination) ? `SET_SPARE(${destination}, ${value})` : `r${destination} = ${value}`;
  switch (name) {
    case "load":
      return assigned("LOAD(A)");
    case "store":
      return `STORE(A, ${operands[0]})`;
    case "read":
      return assigned("*(unaligned_real *)(cursor + index + OFFSET(A))");
    case "splat":
      return assigned("SPLAT(*(element *)(cursor + OFFSET(A)))");
    case "write":
      return `*(unaligned_real *)(cursor + index + OFFSET(A)) = ${operands[0]}`;
    case "sincos":
      return "op_sincos(r0, &r0, &r1)";
    default:
      return assigned(`op_${name}(${operands.join(", ")})`);
  }
}
