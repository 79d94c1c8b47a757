/** Pieces of C: expressions that know when they need brackets, numbers, and tables. */
import type { Precision } from "../../graph/interpreter.js";
import type { Kind } from "../../graph/operations.js";

/** How loosely an expression holds together. All below a comparison is bracketed, for the reader. */
export enum Level {
  primary,
  unary,
  product,
  sum,
  comparison,
  loosest,
}

export interface Expression {
  readonly text: string;
  readonly level: Level;
  readonly kind: Kind;
}

export const TYPES: Record<Kind, string> = { float: "real", int: "int32_t", bool: "bool" };

const LINE_WIDTH = 100;

export function primary(text: string, kind: Kind): Expression {
  return { text, level: Level.primary, kind };
}

/** The text of an operand, in brackets if it is looser than `level`. */
export function atMost(level: Level, operand: Expression): string {
  return operand.level <= level ? operand.text : `(${operand.text})`;
}

export function call(name: string, operands: readonly Expression[], kind: Kind): Expression {
  return primary(`${name}(${operands.map(({ text }) => text).join(", ")})`, kind);
}

/** The same bits as another kind. An int that stands for a bool is 0 or -1. */
export function asKind(kind: Kind, value: Expression): Expression {
  if (value.kind === kind) return value;
  if (kind === "float")
    return call(value.kind === "int" ? "from_integer" : "from_bool", [value], kind);
  if (value.kind === "float") return asKind(kind, call("to_integer", [value], "int"));
  const operand = atMost(Level.primary, value);
  return kind === "int"
    ? { text: `-(int32_t)${operand}`, level: Level.unary, kind }
    : { text: `${operand} != 0`, level: Level.comparison, kind };
}

export function literal(value: number, kind: Kind, precision: Precision): Expression {
  const text =
    kind === "bool"
      ? String(value !== 0)
      : kind === "int"
        ? intText(value)
        : floatText(value, precision);
  return { text, level: text.startsWith("-") ? Level.unary : Level.primary, kind };
}

function intText(value: number): string {
  return value === -(2 ** 31) ? "INT32_MIN" : String(value);
}

/** The fewest digits that give the number back. */
function floatText(value: number, precision: Precision): string {
  const [number, suffix] = precision === "f64" ? [value, ""] : [Math.fround(value), "f"];
  if (!Number.isFinite(number))
    return `(${Number.isNaN(number) ? 0 : Math.sign(number)}.0${suffix} / 0.0${suffix})`;
  const digits = Object.is(number, -0)
    ? "-0"
    : String(precision === "f64" ? number : shortSingle(number));
  return `${digits}${/[.e]/.test(digits) ? "" : ".0"}${suffix}`;
}

function shortSingle(single: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(single.toPrecision(digits));
    // C rounds the digits once, where this rounds them twice, so they must not be near a tie.
    const neighbours = [short * (1 - Number.EPSILON), short * (1 + Number.EPSILON)];
    if (neighbours.every((x) => Math.fround(x) === single)) return short;
  }
  return Number(single.toPrecision(9));
}

/** A constant array. An item may be several numbers, which then stay on one line. */
export function table(type: string, name: string, items: Iterable<string>): string {
  const lines = [" "];
  for (const item of items) {
    if (lines.at(-1)!.length + item.length + 2 > LINE_WIDTH) lines.push(" ");
    lines[lines.length - 1] += ` ${item},`;
  }
  return `static const ${type} ${name}[] = {\n${lines.join("\n")}\n};`;
}

export function floatTable(name: string, numbers: ArrayLike<number>, precision: Precision): string {
  return table(
    "real",
    name,
    Array.from(numbers, (x) => floatText(x, precision)),
  );
}

/** `base`, `base + 3` or `base - 3`. */
export function plus(base: string, amount: number): string {
  return amount === 0 ? base : `${base} ${amount < 0 ? "-" : "+"} ${Math.abs(amount)}`;
}
