/** Describes whatever a cell throws, as Jupyter's `error` message wants it. */
import { inspect, stripVTControlCharacters } from "#inspect";
import { type ErrorReport, SLOT_MARK } from "../contract.js";
import { red } from "../excerpt.js";
import { excerptOfCall, isOwnPlace } from "./stack.js";

/** A message is cut after this many characters. */
const MESSAGE_LIMIT = 100_000;
const MOST_CAUSES = 5;

/** Front ends know an interrupt by Python's name for it. */
export class Interrupted extends Error {
  override name = "KeyboardInterrupt";

  constructor() {
    super("The cell was interrupted. Its variables are kept.");
    this.stack = "";
  }
}

/** The compiler refused a cell or a file. */
export class CompileError extends Error {
  constructor(readonly report: ErrorReport) {
    super(report.evalue);
  }
}

export function describeError(thrown: unknown): ErrorReport {
  try {
    return describe(thrown, new Set());
  } catch {
    const evalue = "Something was thrown that fails when it is read.";
    return { ename: "Error", evalue, traceback: [evalue] };
  }
}

/** The same as plain text, for stderr. */
export function errorText(thrown: unknown): string {
  return `${stripVTControlCharacters(describeError(thrown).traceback.join("\n"))}\n`;
}

/** An error from another realm, such as a `vm` context, is no instance of our `Error`. */
function isError(thrown: unknown): thrown is Error {
  return thrown instanceof Error || Object.prototype.toString.call(thrown) === "[object Error]";
}

function describe(thrown: unknown, seen: Set<unknown>): ErrorReport {
  seen.add(thrown);
  if (thrown instanceof CompileError) return thrown.report;
  if (!isError(thrown)) {
    const evalue = inspect(thrown);
    return { ename: "Error", evalue, traceback: [`${red("Thrown")}: ${evalue}`] };
  }
  const ename = String(thrown.name === "Error" ? thrown.constructor.name || "Error" : thrown.name);
  const evalue = String(thrown.message).slice(0, MESSAGE_LIMIT).replaceAll(SLOT_MARK, "");
  const traceback = [`${red(ename)}: ${evalue}`, ...calls(String(thrown.stack ?? ""))];
  const causes: unknown[] = thrown instanceof AggregateError ? [...thrown.errors] : [];
  if (thrown.cause !== undefined) causes.push(thrown.cause);
  for (const cause of causes) {
    if (seen.has(cause) || seen.size > MOST_CAUSES) continue;
    const [first, ...rest] = describe(cause, seen).traceback;
    traceback.push(`Caused by ${first}`, ...rest);
  }
  return { ename, evalue, traceback };
}

/** The calls of a stack, with the source of the innermost one that is the user's. */
function calls(stack: string): string[] {
  const lines = stack.split("\n");
  const start = lines.findLastIndex((line) => !line.startsWith("    at ")) + 1;
  // An error from another thread comes with all of its calls.
  const found = lines.slice(start).filter((line) => !isOwnPlace(line));
  const quoted = found.findIndex(excerptOfCall);
  if (quoted < 0) return found;
  return found.toSpliced(quoted + 1, 0, ...excerptOfCall(found[quoted])!.map((l) => `    ${l}`));
}
