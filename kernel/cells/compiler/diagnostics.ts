/** Chooses the errors that stop a cell, and writes them under the user's own text. */
import type TS from "typescript";
import type { Rejection } from "../contract.js";
import { bold, excerpt, red } from "../excerpt.js";
import { hintFor } from "./hints.js";
import { findTraps } from "./traps.js";
import { ts } from "./typescript.js";

const MOST_SHOWN = 10;
const LINE_END = /\r\n|[\n\r\u2028\u2029]/;

/** TypeScript's objections to things that a cell can do. */
const IGNORED = new Set([
  1202, // import x = require("x")
  2823, // import attributes
]);
const ASSIGNMENT_TO_IMPORT = 2632;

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
  const errors = program
    .getSemanticDiagnostics(file, token)
    .filter(({ code }) => !IGNORED.has(code));
  return withTraps(errors, file, program);
}

/** TypeScript's `errors` in a file, and the code that it accepts but that would be silently wrong. */
export function withTraps(
  errors: readonly TS.Diagnostic[],
  file: TS.SourceFile,
  program: TS.Program,
): TS.Diagnostic[] {
  const traps = findTraps(file, program.getTypeChecker());
  // A trap explains the matter better than "these types have no overlap" at the same place.
  const isExplained = ({ start, code }: TS.Diagnostic): boolean =>
    (code === 2367 || code === 2365) && traps.some((trap) => trap.start === start);
  const own = errors.filter((error) => !isExplained(error));
  return [...own, ...traps].sort((a, b) => a.start! - b.start!);
}

/** `lost` has the names that failed cells would have declared, each with its cell's label. */
export function reject(
  ename: "SyntaxError" | "TypeError",
  errors: readonly TS.Diagnostic[],
  identify: (file: TS.SourceFile) => Labelled,
  lost?: ReadonlyMap<string, string>,
): Rejection {
  const given = new Set<string | undefined>();
  const traceback = errors.slice(0, MOST_SHOWN).flatMap((error) => {
    const { label, offset } = identify(error.file!);
    const source = error.file!.text.slice(offset);
    const start = Math.max(0, error.start! - offset);
    const lines = source.slice(0, start).split(LINE_END);
    const [line, column] = [lines.length - 1, lines.at(-1)!.length];
    const quoted = excerpt(source, line, column, error.length ?? 1);
    const message = messageOf(error);
    const hint = hintFor(message, source.split(LINE_END, line + 1)[line], lost);
    const isNew = hint !== undefined && !given.has(hint);
    given.add(hint);
    return [
      `${red(ename)}: ${message}${error.code ? ` (TS${error.code})` : ""}`,
      `    at ${label}:${line + 1}:${column + 1}`,
      ...quoted.map((text) => `    ${text}`),
      ...(isNew ? [`${bold("Hint")}: ${hint}`] : []),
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
