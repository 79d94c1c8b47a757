/** Chooses the errors that stop a cell, and writes them under the user's own text. */
import type TS from "typescript";
import type { Rejection } from "../contract.js";
import { bold, excerpt, red } from "../excerpt.js";
import { findTraps } from "./traps.js";
import { ts } from "./typescript.js";

const MOST_SHOWN = 10;

/** TypeScript's objections to things that a cell can do. */
const IGNORED = new Set([
  1202, // import x = require("x")
  2823, // import attributes
]);
const ASSIGNMENT_TO_IMPORT = 2632;

const TRACED = String.raw`(?:Value\b|Num\b|Int\b|Bool\b|Vector\b|Tensor\b|Quaternion\b)[^']*`;

/** Advice for the messages that traced values commonly lead to. The first match counts. */
const HINTS: readonly { message: RegExp; line?: RegExp; hint: string }[] = [
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'number'`),
    line: /\bMath\.\w+\(/,
    hint: "Math works on plain numbers. Use patchlab's sin, sqrt, maximum and so on.",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'number'|^No overload[^]*'${TRACED}'`),
    line: /\.reduce\(/,
    hint: "A sum that starts as a number and becomes traced is a Num: xs.reduce<Num>(…, 0).",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'number'`),
    hint: "What holds both plain and traced numbers needs the type Num, as in: let s: Num = 0",
  },
  {
    message: new RegExp(`'${TRACED}' is not assignable to .*'boolean'`),
    hint: "A traced condition is a Bool. Choose with iif(condition, a, b).",
  },
  {
    message: new RegExp(`^Operator .*(?:'${TRACED}'.*\\[\\]'|\\[\\]'.*'${TRACED}')`),
    hint: "Wrap the array in vector() or tensor().",
  },
  {
    message: /^An arithmetic operand must be/,
    hint: "On a traced value, write x += 1 or x -= 1.",
  },
  {
    message: /^Type 'number' is not assignable to type 'Value'/,
    hint: "What holds both plain and traced numbers needs the type Num.",
  },
  {
    message: /^Cannot find module '[^./]/,
    hint: "Packages are found from the notebook's folder. Install it there with npm.",
  },
];

/** How a file is named in a message, and how much of its start is not the user's. */
export interface Labelled {
  readonly label: string;
  readonly offset: number;
}

export function typeErrors(
  program: TS.Program,
  file: TS.SourceFile,
  token: TS.CancellationToken,
): TS.Diagnostic[] {
  const traps = findTraps(file, program.getTypeChecker());
  // A trap explains the matter better than "these types have no overlap" at the same place.
  const isExplained = ({ start, code }: TS.Diagnostic): boolean =>
    (code === 2367 || code === 2365) && traps.some((trap) => trap.start === start);
  const own = program
    .getSemanticDiagnostics(file, token)
    .filter((error) => !IGNORED.has(error.code) && !isExplained(error));
  return [...own, ...traps].sort((a, b) => a.start! - b.start!);
}

export function reject(
  ename: "SyntaxError" | "TypeError",
  errors: readonly TS.Diagnostic[],
  identify: (file: TS.SourceFile) => Labelled,
): Rejection {
  const traceback = errors.slice(0, MOST_SHOWN).flatMap((error) => {
    const { label, offset } = identify(error.file!);
    const source = error.file!.text.slice(offset);
    const start = Math.max(0, error.start! - offset);
    const lines = source.slice(0, start).split(/\r\n|[\n\r\u2028\u2029]/);
    const [line, column] = [lines.length - 1, lines.at(-1)!.length];
    const quoted = excerpt(source, line, column, error.length ?? 1);
    const message = messageOf(error);
    const advice = HINTS.find((h) => h.message.test(message) && (h.line?.test(quoted[0]) ?? true));
    return [
      `${red(ename)}: ${message}${error.code ? ` (TS${error.code})` : ""}`,
      `    at ${label}:${line + 1}:${column + 1}`,
      ...quoted.map((text) => `    ${text}`),
      ...(advice ? [`${bold("Hint")}: ${advice.hint}`] : []),
    ];
  });
  if (errors.length > MOST_SHOWN) traceback.push(`… and ${errors.length - MOST_SHOWN} more.`);
  return { kind: "rejected", report: { ename, evalue: messageOf(errors[0]), traceback } };
}

/** Spells types as a user would, without default arguments and the modules of earlier cells. */
export function asWritten(text: string): string {
  return text
    .replace(/\bValue<"(?:int" \| "float|float" \| "int)">/g, "Value")
    .replace(/\bimport\("[^"]*"\)\./g, "");
}

function messageOf({ messageText, code }: TS.Diagnostic): string {
  const message = asWritten(ts.flattenDiagnosticMessageText(messageText, "\n"));
  if (code !== ASSIGNMENT_TO_IMPORT) return message;
  return message.replace("an import.", "a constant. Declare it again, or declare it with let.");
}
