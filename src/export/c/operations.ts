/** How each instruction is spelled in C. */
import type { Kind } from "../../graph/operations.js";
import type { InstructionName } from "../../compiler/instructions.js";
import { asKind, atMost, call, type Expression, Level } from "./syntax.js";

type Spelling = (operands: readonly Expression[], kind: Kind) => Expression | undefined;

/** Floats do not associate, so a right operand of the same level keeps its brackets. */
const arithmetic =
  (operator: string, level: Level): Spelling =>
  ([a, b], kind) => ({
    text: `${atMost(level, a)} ${operator} ${atMost(level - 1, b)}`,
    level,
    kind,
  });

/** Compilers warn of an int or a bool that is compared or combined with itself. */
const relation =
  (operator: string, level: Level, operandLevel: Level): Spelling =>
  ([a, b], kind) =>
    a.kind !== "float" && a.text === b.text
      ? undefined
      : { text: `${atMost(operandLevel, a)} ${operator} ${atMost(operandLevel, b)}`, level, kind };

const comparison = (operator: string): Spelling => relation(operator, Level.comparison, Level.sum);

const logic =
  (ofInts: string, ofBools: string): Spelling =>
  (operands, kind) =>
    kind === "bool"
      ? relation(ofBools, Level.loosest, Level.comparison)(operands, kind)
      : relation(ofInts, Level.loosest, Level.unary)(operands, kind);

const prefix =
  (operator: string): Spelling =>
  ([a], kind) => ({ text: `${operator}${atMost(Level.primary, a)}`, level: Level.unary, kind });

const calling =
  (name: string): Spelling =>
  (operands, kind) =>
    call(name, operands, kind);

const SPELLINGS: Partial<Record<InstructionName, Spelling>> = {
  add: arithmetic("+", Level.sum),
  sub: arithmetic("-", Level.sum),
  mul: arithmetic("*", Level.product),
  div: arithmetic("/", Level.product),
  neg: prefix("-"),
  lt: comparison("<"),
  le: comparison("<="),
  eq: comparison("=="),
  ne: comparison("!="),
  ilt: comparison("<"),
  ieq: comparison("=="),
  iadd: calling("int_add"),
  isub: calling("int_sub"),
  imul: calling("int_mul"),
  idiv: calling("int_div"),
  irem: calling("int_rem"),
  shl: calling("int_shl"),
  shr: calling("int_shr"),
  toint: calling("truncated"),
  tofloat: prefix("(real)"),
  and: logic("&", "&&"),
  or: logic("|", "||"),
  xor(operands, kind) {
    if (kind !== "bool") return relation("^", Level.loosest, Level.unary)(operands, kind);
    const others = operands.filter(({ text }) => text !== "true");
    return (others.length === 1 ? prefix("!") : relation("!=", Level.loosest, Level.primary))(
      others.length === 1 ? others : operands,
      kind,
    );
  },
  select(operands, kind) {
    const [condition, a, b] = operands.map((operand) => atMost(Level.comparison, operand));
    return { text: `${condition} ? ${a} : ${b}`, level: Level.loosest, kind };
  },
};

/** What has no spelling of its own calls the stencils' function, which takes and gives floats. */
export function spell(
  name: InstructionName,
  operands: readonly Expression[],
  kind: Kind,
): Expression {
  return (
    SPELLINGS[name]?.(operands, kind) ??
    asKind(
      kind,
      call(
        `op_${name}`,
        operands.map((operand) => asKind("float", operand)),
        "float",
      ),
    )
  );
}
