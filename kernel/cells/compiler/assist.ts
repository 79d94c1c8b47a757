/** Help while typing: completion, documentation, and whether a cell is finished. */
import type TS from "typescript";
import type { MimeBundle } from "../../../src/support/bundle.js";
import { asWritten } from "./diagnostics.js";
import { outlineOf, walk } from "./outline.js";
import type { Bindings } from "./header.js";
import { ts } from "./typescript.js";

/** A place in the cell that the language service currently holds. */
export interface Cursor {
  readonly service: TS.LanguageService;
  readonly path: string;
  readonly code: string;
  /** The cursor within `code`. */
  readonly position: number;
  /** Where `code` begins in the file. */
  readonly offset: number;
}

export interface Match {
  readonly text: string;
  /** The kind of thing, for the icon beside it. */
  readonly type: string;
}

export interface Completion {
  readonly start: number;
  readonly end: number;
  readonly matches: Match[];
}

export interface Completeness {
  readonly status: "complete" | "incomplete" | "invalid";
  readonly indent?: string;
}

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
/** TypeScript's kinds, where JupyterLab has another name for them. */
const KINDS: Partial<Record<string, string>> = {
  const: "instance",
  let: "instance",
  var: "instance",
  method: "function",
  alias: "instance",
  import: "module",
};

export function complete(
  { service, path, code, position, offset }: Cursor,
  bindings: Bindings,
): Completion {
  const info = service.getCompletionsAtPosition(path, offset + position, {});
  const entries = info?.entries.filter(({ kind }) => kind !== ts.ScriptElementKind.warning) ?? [];
  // Inside a string, what is replaced can be more than a word.
  const span = entries[0]?.replacementSpan;
  let start = span ? span.start - offset : position;
  while (!span && start > 0 && /[\p{ID_Continue}$#]/u.test(code[start - 1])) start--;
  const prefix = code.slice(start, position);
  const inString = /["'`/]/.test(code[start - 1] ?? "") && !info?.isGlobalCompletion;

  const kinds = new Map<string, string>();
  for (const { name, kind } of entries) {
    if (inString || IDENTIFIER.test(name.replace(/^#/, ""))) kinds.set(name, kind);
  }
  // The header holds only the names that the cell already mentions.
  if (kinds.has("globalThis")) for (const [name, { kind }] of bindings) kinds.set(name, kind);

  const names = [...kinds.keys()];
  const exact = names.filter((name) => name.startsWith(prefix));
  const loose = names.filter((name) => name.toLowerCase().startsWith(prefix.toLowerCase()));
  const matches = (exact.length > 0 ? exact : loose)
    .sort((a, b) => a.localeCompare(b, "en"))
    .map((text) => ({ text, type: KINDS[kinds.get(text)!] ?? kinds.get(text)! }));
  return { start, end: position, matches };
}

interface Help {
  readonly signature: string;
  readonly documentation?: TS.SymbolDisplayPart[];
  readonly tags?: TS.JSDocTagInfo[];
}

/** The files that hold the documentation of the name at the cursor, and of the calls around it. */
export function declaringFiles({ service, path, code, position, offset }: Cursor): string[] {
  const program = service.getProgram()!;
  const checker = program.getTypeChecker();
  // An unfinished call ends before the blanks that the cursor may stand after.
  const end = offset + code.slice(0, position).trimEnd().length;
  const files: string[] = [];
  const note = (symbol: TS.Symbol | undefined): void => {
    const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
    const { declarations = [] } = (isAlias ? checker.getAliasedSymbol(symbol) : symbol) ?? {};
    files.push(...declarations.map((node) => node.getSourceFile().fileName));
  };
  walk(program.getSourceFile(path)!, (node) => {
    if (node.pos > offset + position || node.end < end) return false;
    const subject = ts.isCallOrNewExpression(node) ? node.expression : node;
    if (subject === node && !ts.isIdentifier(node)) return true;
    note(checker.getSymbolAtLocation(subject));
    note(checker.getTypeAtLocation(subject).getSymbol());
    return true;
  });
  const definitions = service.getDefinitionAtPosition(path, offset + position) ?? [];
  return [...files, ...definitions.map(({ fileName }) => fileName)];
}

/** Describes the name at the cursor, or else the call that the cursor is in. */
export function inspect(cursor: Cursor): MimeBundle | undefined {
  const help = helpOnName(cursor) ?? helpOnCall(cursor);
  if (!help) return undefined;
  const tags = (help.tags ?? []).map(
    ({ name, text }) => `@${name} ${ts.displayPartsToString(text)}`,
  );
  const prose = [ts.displayPartsToString(help.documentation), ...tags].filter(Boolean);
  const signature = asWritten(help.signature);
  const longestRun = Math.max(2, ...(signature.match(/`+/g) ?? []).map((run) => run.length));
  const fence = "`".repeat(longestRun + 1);
  return {
    "text/plain": [signature, ...prose].join("\n\n"),
    "text/markdown": [`${fence}typescript\n${signature}\n${fence}`, ...prose].join("\n\n"),
  };
}

function helpOnName({ service, path, position, offset }: Cursor): Help | undefined {
  const info = service.getQuickInfoAtPosition(path, offset + position);
  const signature = ts
    .displayPartsToString(info?.displayParts)
    .replace(/^\(alias\) /, "")
    .replace(/\n(import|export) \S+$/, "");
  return info && signature && signature !== "any" ? { ...info, signature } : undefined;
}

function helpOnCall({ service, path, position, offset }: Cursor): Help | undefined {
  const help = service.getSignatureHelpItems(path, offset + position, undefined);
  if (!help) return undefined;
  const text = ts.displayPartsToString;
  const signatures = help.items.map((item) => {
    const parameters = item.parameters.map(({ displayParts }) => text(displayParts)).join(", ");
    return text(item.prefixDisplayParts) + parameters + text(item.suffixDisplayParts);
  });
  return { ...help.items[help.selectedItemIndex], signature: signatures.join("\n") };
}

const UNTERMINATED_STRING = 1002;

/** A cell is incomplete if its first syntax error is that the text ends. */
export function isComplete(code: string): Completeness {
  const [error] = outlineOf(code).syntaxErrors;
  if (!error) return { status: "complete" };
  const text = code.trimEnd();
  if (error.start! < text.length || error.code === UNTERMINATED_STRING)
    return { status: "invalid" };
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n") + 1))![0];
  return { status: "incomplete", indent: /[{[(]$/.test(text) ? `${indent}  ` : indent };
}
