/** The user's texts as the debugger names them, and the way between their lines and the scripts' lines. */
import { fileURLToPath } from "node:url";
import { eachMapping, TraceMap } from "@jridgewell/trace-mapping";
import type { Origin } from "../../cells/runtime/stack.js";

/** A front end names a cell by a hash of its text, which it works out by itself. No such file exists. */
export const CELL_NAMING = {
  hashMethod: "Murmur2",
  hashSeed: 0xc70f6907,
  tmpFilePrefix: "/patchlab-cells/",
  tmpFileSuffix: ".ts",
};

export function pathOfCell(code: string): string {
  const { tmpFilePrefix, hashSeed, tmpFileSuffix } = CELL_NAMING;
  return tmpFilePrefix + murmur2(Buffer.from(code), hashSeed) + tmpFileSuffix;
}

function murmur2(bytes: Buffer, seed: number): number {
  const mix = (x: number): number => Math.imul(x, 0x5bd1e995);
  const rest = bytes.length % 4;
  let hash = seed ^ bytes.length;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const word = mix(bytes.readInt32LE(at));
    hash = mix(hash) ^ mix(word ^ (word >>> 24));
  }
  if (rest > 0) hash = mix(hash ^ bytes.readUIntLE(bytes.length - rest, rest));
  hash = mix(hash ^ (hash >>> 13));
  return (hash ^ (hash >>> 15)) >>> 0;
}

/** A place in a script, as V8 counts: from 0. */
export interface ScriptPlace {
  readonly lineNumber: number;
  readonly columnNumber?: number;
}

/** Where the code for a part of the user's `line`, which counts from 1, starts. */
interface Link extends Required<ScriptPlace> {
  readonly line: number;
}

/** The JavaScript that was made of a cell or a local file. */
export class Script {
  readonly path: string;
  #links: Link[] | undefined;

  constructor(
    readonly url: string,
    readonly origin: Origin,
  ) {
    this.path = origin.isCell ? pathOfCell(origin.source) : fileURLToPath(url);
  }

  /** The user's line; undefined for code of the kernel's own. */
  lineAt({ lineNumber, columnNumber = 0 }: ScriptPlace): number | undefined {
    const links = this.links.filter((link) => link.lineNumber === lineNumber);
    return (links.findLast((link) => link.columnNumber <= columnNumber) ?? links[0])?.line;
  }

  /** The first code of a line, or of the next one that has any. */
  startOf(line: number): ScriptPlace | undefined {
    const later = this.links.filter((link) => link.line >= line);
    return later.reduce<Link | undefined>(
      (best, link) => (best && best.line <= link.line ? best : link),
      undefined,
    );
  }

  /** The script's lines that hold code of this line alone, in order. */
  linesOf(line: number): number[] {
    const lines = new Set(
      this.links.filter((link) => link.line === line).map((link) => link.lineNumber),
    );
    for (const link of this.links) if (link.line !== line) lines.delete(link.lineNumber);
    return [...lines];
  }

  private get links(): Link[] {
    if (this.#links) return this.#links;
    const { mappings, isCell } = this.origin;
    const header = isCell ? 1 : 0;
    const links: Link[] = [];
    eachMapping(new TraceMap({ version: 3, sources: [""], names: [], mappings }), (mapping) => {
      const line = (mapping.originalLine ?? 0) - header;
      const lineNumber = mapping.generatedLine - 1 + header;
      if (line > 0) links.push({ line, lineNumber, columnNumber: mapping.generatedColumn });
    });
    return (this.#links = links);
  }
}
