/** Makes stack traces name the user's cells and lines, and leave out the kernel's own frames. */
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { TraceMap } from "@jridgewell/trace-mapping";
import { packagePath } from "../../../src/support/node/package-root.js";
import { CELL, SLOT_MARK } from "../contract.js";
import { excerpt } from "../excerpt.js";

export interface Origin {
  /** What traces call it: "In[3]", or a file's path. */
  readonly label: string;
  readonly source: string;
  readonly mappings: string;
  /** How many lines the compiler put before the user's text. */
  readonly headerLines: number;
}

/** Enough to get past the library's frames to the user's. */
const CAPTURED_FRAMES = 50;
const SHOWN_FRAMES = 12;

const byScript = new Map<string, Origin & { map?: TraceMap }>();
const byLabel = new Map<string, Origin>();

/** `script` is the name under which V8 knows the emitted code. */
export function registerOrigin(script: string, origin: Origin): void {
  byScript.set(script, origin);
  byLabel.set(origin.label, origin);
}

const OWN_CODE = pathToFileURL(packagePath("dist", "/")).href;

/** Whether a script's name, or a line of a trace, lies in patchlab or in Node. */
export function isOwnPlace(place: string): boolean {
  if (process.env.PATCHLAB_DEBUG) return false;
  return place.includes(OWN_CODE) || /(^|[ (])node:/.test(place);
}

export function installStackTraces(): void {
  const isHidden = (site: NodeJS.CallSite): boolean => {
    const script = site.getFileName();
    return script ? isOwnPlace(script) : !site.isEval();
  };
  Error.stackTraceLimit = CAPTURED_FRAMES;
  Error.prepareStackTrace = (error, sites) => {
    const frames = sites.filter((site) => !isHidden(site)).slice(0, SHOWN_FRAMES);
    const lines = [Error.prototype.toString.call(error), ...frames.map(formatFrame)];
    return lines.join("\n    at ").replaceAll(SLOT_MARK, "");
  };
}

function formatFrame(site: NodeJS.CallSite): string {
  const origin = byScript.get(site.getFileName() ?? "");
  if (!origin) return String(site);
  const require = createRequire(import.meta.url);
  const tracing =
    require("@jridgewell/trace-mapping") as typeof import("@jridgewell/trace-mapping");
  const { mappings, label, headerLines } = origin;
  origin.map ??= new tracing.TraceMap({ version: 3, sources: [label], names: [], mappings });
  const generated = { line: site.getLineNumber() || 1, column: (site.getColumnNumber() || 1) - 1 };
  const { line, column } = [tracing.GREATEST_LOWER_BOUND, tracing.LEAST_UPPER_BOUND]
    .map((bias) => tracing.originalPositionFor(origin.map!, { ...generated, bias: bias as 1 | -1 }))
    .reduce((first, second) => (first.line === null ? second : first));
  const place = line === null ? label : `${label}:${line - headerLines}:${column + 1}`;
  const name = site.getFunctionName();
  // V8 names an anonymous function in a cell's last expression after where the kernel stores that.
  if (!name || name.startsWith(CELL)) return place;
  return `${site.isConstructor() ? "new " : ""}${name} (${place})`;
}

/** The user's line that a frame of a trace points to, if it points to one. */
export function excerptOfFrame(frame: string): string[] | undefined {
  const [, label, line, column] = /^ {4}at (?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
  const origin = byLabel.get(label);
  return origin && excerpt(origin.source, Number(line) - 1, Number(column) - 1, 1);
}
