/** The C source of every register variant. The stencil build compiles it, and listings show it. */
import type { Family } from "./architectures/architecture.js";
import {
  formIn,
  type Instruction,
  INSTRUCTIONS,
  isFused,
  MEMORY,
  REGISTER_COUNT,
  takesMemory,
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
  const { arity, commutative } = instruction;
  const form = formIn(family, instruction);
  if (form === "marker") return [];
  if (form === "fixed" || form === "helper") return [[0, ...REGISTERS.slice(0, arity)]];
  if (form === "transfer") return REGISTERS.map((r) => (arity === 0 ? [r, MEMORY] : [MEMORY, r]));

  let choices = REGISTERS.map((destination) => [destination]);
  for (let k = 1; k <= arity; k++) {
    const any =
      k === arity && takesMemory(family, instruction) ? [...REGISTERS, MEMORY] : REGISTERS;
    choices = choices.flatMap((places) =>
      (form === "tied" && k === 1 ? [places[0]] : any).map((place) => [...places, place]),
    );
  }
  const canSort = commutative && (form === "free" || arity === 3);
  return canSort ? choices.filter((places) => places[arity - 1] <= places[arity]) : choices;
}

function sourceOf(name: string, instruction: Instruction, places: number[]): string {
  const [destination, ...operands] = places.map((p) => (p === MEMORY ? "SLOT(A)" : `r${p}`));
  const statement = statementOf(instruction, destination, operands);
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

function statementOf({ name }: Instruction, destination: string, operands: string[]): string {
  switch (name) {
    case "load":
      return `${destination} = LOAD(A)`;
    case "store":
      return `STORE(A, ${operands[0]})`;
    case "read":
      return `${destination} = *(unaligned_real *)(cursor + index + OFFSET(A))`;
    case "splat":
      return `${destination} = SPLAT(*(element *)(cursor + OFFSET(A)))`;
    case "write":
      return `*(unaligned_real *)(cursor + index + OFFSET(A)) = ${operands[0]}`;
    case "sincos":
      return "op_sincos(r0, &r0, &r1)";
    default:
      return `${destination} = op_${name}(${operands.join(", ")})`;
  }
}
