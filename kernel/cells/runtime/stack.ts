/** Makes stack traces name the user's cells and lines, and leave out the kernel's own calls. */
import {
  GREATEST_LOWER_BOUND,
  LEAST_UPPER_BOUND,
  originalPositionFor,
  TraceMap,
} from "@jridgewell/trace-mapping";
import { CELL, SLOT_MARK } from "../contract.js";
import { excerpt } from "../excerpt.js";

export interface Origin {
  /** What traces call it: "In[3]", or a file's path. */
  readonly label: string;
  readonly source: string;
  readonly mappings: string;
  /** A cell has one line before its text, and one before its code. */
  readonly isCell?: boolean;
}

type CallSite = Parameters<typeof Error.prepareStackTrace>[1][number];

/** Enough to get past the library's calls to the user's. */
const CAPTURED_CALLS = 50;
const SHOWN_CALLS = 12;

const byScript = new Map<string, Origin & { map?: TraceMap }>();
const byLabel = new Map<string, Origin>();

/** `script` is the name under which V8 knows the emitted code. */
export function registerOrigin(script: string, origin: Origin): void {
  byScript.set(script, { ...origin });
  byLabel.set(origin.label, origin);
}

let isOwn = (_place: string): boolean => false;

/** Whether a line of a trace is one that the user is not shown. */
export function isOwnPlace(place: string): boolean {
  return isOwn(place);
}

/** Only V8 has the hook that this uses. In other engines, an error shows its message alone. */
export function installStackTraces(isOwnScript: (place: string) => boolean): void {
  isOwn = isOwnScript;
  const isHidden = (site: CallSite): boolean => {
    const script = site.getScriptNameOrSourceURL();
    return script ? isOwnPlace(script) : !site.isEval();
  };
  Error.stackTraceLimit = CAPTURED_CALLS;
  Error.prepareStackTrace = (error, sites) => {
    const calls = sites.filter((site) => !isHidden(site)).slice(0, SHOWN_CALLS);
    const lines = [Error.prototype.toString.call(error), ...calls.map(formatCall)];
    return lines.join("\n    at ").replaceAll(SLOT_MARK, "");
  };
}

function formatCall(site: CallSite): string {
  const origin = byScript.get(site.getScriptNameOrSourceURL() ?? "");
  if (!origin) return String(site);
  const { mappings, label } = origin;
  const headerLines = origin.isCell ? 1 : 0;
  origin.map ??= new TraceMap({ version: 3, sources: [label], names: [], mappings });
  const generated = {
    line: Math.max(1, (site.getLineNumber() ?? 0) - headerLines),
    column: (site.getColumnNumber() || 1) - 1,
  };
  const { line, column } = [GREATEST_LOWER_BOUND, LEAST_UPPER_BOUND]
    .map((bias) => originalPositionFor(origin.map!, { ...generated, bias: bias as 1 | -1 }))
    .reduce((first, second) => (first.line === null ? second : first));
  const place = line === null ? label : `${label}:${line - headerLines}:${column + 1}`;
  const name = site.getFunctionName();
  // V8 names an anonymous function in a cell's last expression after where the kernel stores that.
  if (!name || name === "eval" || name.startsWith(CELL)) return place;
  return `${site.isConstructor() ? "new " : ""}${name} (${place})`;
}

/** The user's line that a call of a trace points to, if it points to one. */
export function excerptOfCall(call: string): string[] | undefined {
  const [, label, line, column] = /^ {4}at (?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(call) ?? [];
  const origin = byLabel.get(label);
  return origin && excerpt(origin.source, Number(line) - 1, Number(column) - 1, 1);
}
