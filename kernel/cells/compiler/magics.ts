/**
 * Finds the lines that people bring from IPython: `!command`, `%npm`, `%time` and `%timeit`. They
 * are blanked, so that the rest is TypeScript with every character in its place.
 */
import { declarationsOf, type Outline, outlineOf } from "./outline.js";
import { ts } from "./typescript.js";

export interface Magic {
  /** `time` is for one statement, and `timeCell` for all of them. */
  readonly kind: "command" | "npm" | "time" | "timeCell" | "timeit";
  /** Where it starts in the cell. */
  readonly position: number;
  /** What follows it on its line. */
  readonly text: string;
}

export interface WithMagics {
  readonly code: string;
  readonly magics: readonly Magic[];
}

const CELL_MAGIC = /^(\s*)%%(timeit|time)[ \t]*$/m;
const LINE_MAGIC = /^([ \t]*)(!|%(?:npm|timeit|time)(?![^ \t\r\n]))(.*)/gm;

/** `isKnown` tells whether a name exists outside this cell. */
export function readMagics(source: string, isKnown: (name: string) => boolean): WithMagics {
  let code = source;
  let ending = "";
  const magics: Magic[] = [];
  // A semicolon keeps the line from continuing the one above.
  const blank = (position: number, length: number, start = ";"): void => {
    code = code.slice(0, position) + start.padEnd(length) + code.slice(position + length);
  };

  for (const { 1: indent, 2: mark, 3: text, index } of source.matchAll(LINE_MAGIC)) {
    const before = outlineOf(code.slice(0, index).replace(CELL_MAGIC, ""));
    // The line lies inside a block, an expression, a comment or a template.
    if (before.syntaxErrors.length > 0) continue;
    if (mark === "!" && isNegation(text, (name) => isKnown(name) || before.declared.has(name)))
      continue;
    const kind = mark === "!" ? "command" : (mark.slice(1) as Magic["kind"]);
    const position = index + indent.length;
    magics.push({ kind, position, text: text.trim() });
    blank(position, kind.startsWith("time") ? mark.length : mark.length + text.length);
  }

  const whole = CELL_MAGIC.exec(source);
  if (whole?.index === 0) {
    const [{ length: end }, { length: position }, name] = whole;
    const repeats = name === "timeit";
    magics.unshift({ kind: repeats ? "timeit" : "timeCell", position, text: "" });
    blank(position, end - position, repeats ? ";{" : ";");
    if (repeats) ending = "\n}";
  }
  return { code: code + ending, magics };
}

/** Why a cell's magics cannot run, if they cannot. */
export function misuseOf(magics: readonly Magic[], { file }: Outline): string | undefined {
  for (const { kind, position, text } of magics) {
    const next = file.statements.find((node) => node.getStart(file) > position);
    const isWholeCell = kind === "timeCell" || (text === "" && next && ts.isBlock(next));
    if (isWholeCell && kind === "timeit" && magics.length > 1)
      return "A cell with %%timeit can have no other % or ! line.";
    if (isWholeCell || !kind.startsWith("time")) continue;
    if (!next || text === "" || /^-[a-z] ?\d/.test(text))
      return `%${kind} takes a statement on the same line, and no options.`;
    if (kind === "timeit" && declarationsOf(next).length > 0) {
      return "%timeit runs its statement many times, so that cannot declare a name. Use %time, or time the expression alone.";
    }
  }
  return undefined;
}

/** Whether what follows a `!` is JavaScript, as in `!done`, and no command, as in `!ls`. */
function isNegation(text: string, isKnown: (name: string) => boolean): boolean {
  const [, name, isCalled] = /^\s*([\p{ID_Start}$_][\p{ID_Continue}$]*)([([`])?/u.exec(text) ?? [];
  if (isCalled) return true;
  if (name !== undefined && !isKnown(name) && !isKeyword(name)) return false;
  const [error] = outlineOf(`!${text}`).syntaxErrors;
  // An expression may go on in the next line. A path such as /bin/ls looks like a pattern.
  return (!error || error.start! > text.trimEnd().length) && !/^\s*\//.test(text);
}

function isKeyword(name: string): boolean {
  const kind = ts.identifierToKeywordKind(ts.factory.createIdentifier(name)) ?? -1;
  const { FirstReservedWord, LastReservedWord, AwaitKeyword, AsyncKeyword } = ts.SyntaxKind;
  return (
    (kind >= FirstReservedWord && kind <= LastReservedWord) ||
    kind === AwaitKeyword ||
    kind === AsyncKeyword
  );
}
