/** Copies from the stencils' own C the definitions that a program needs, and no others. */
import type { Precision } from "../../graph/interpreter.js";
import { decodeUtf8 } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";

/** In `stencils/`. The first definition of a name counts. */
const FILES = ["portable.h", "types.h", "operations.h", "math/functions.h"];
/** It would pick a processor. */
const LEFT_OUT = "port.h";

interface Definition {
  /** With the comment above it. */
  readonly text: string;
  /** Whether a mention of it is always followed by a bracket, which tells it from a variable. */
  readonly isFunction: boolean;
}

const libraries = new Map<Precision, Map<string, Definition>>();

/** The definitions that some C needs, each after those that it needs itself. */
export function definitionsFor(code: string, precision: Precision): string {
  if (!libraries.has(precision)) libraries.set(precision, new Reader(precision).readAll());
  const library = libraries.get(precision)!;
  const seen = new Set<string>();
  const texts: string[] = [];
  const visit = (text: string): void => {
    for (const [, name, bracket] of withoutComments(text).matchAll(
      /(?<![\w.]|->)([A-Za-z]\w*)(\(?)/g,
    )) {
      const definition = library.get(name);
      if (!definition || seen.has(name) || (definition.isFunction && !bracket)) continue;
      seen.add(name);
      visit(definition.text);
      texts.push(definition.text);
    }
  };
  visit(code);
  const isLine = (text = ""): boolean => !text.includes("\n");
  return texts
    .map((text, k) => (isLine(text) && isLine(texts[k - 1]) ? text : `\n${text}`))
    .join("\n")
    .trim();
}

function withoutComments(text: string): string {
  return text.replace(/\/\*.*?\*\//gs, "");
}

/** One open `#if`. One that asks about the user's compiler cannot be decided here, and is copied. */
type Conditional = "taken" | "skipped" | "copied";

/** Does as much of the preprocessor's work as these files need, and cuts them into definitions. */
class Reader {
  private readonly definitions = new Map<string, Definition>();
  private readonly paths = new Set<string>();
  private readonly conditionals: Conditional[] = [];
  private readonly settings: Record<string, number>;

  constructor(precision: Precision) {
    this.settings = { PRECISION: precision === "f64" ? 64 : 32, LANES: 1 };
    for (const [name, value] of Object.entries(this.settings))
      this.definitions.set(name, { text: `#define ${name} ${value}`, isFunction: false });
  }

  readAll(): Map<string, Definition> {
    for (const name of FILES) this.read(platform.files.packagePath("stencils", name));
    return this.definitions;
  }

  private read(path: string): void {
    if (this.paths.has(path)) return;
    this.paths.add(path);
    let lines: string[] = [];
    for (const line of decodeUtf8(platform.files.read(path)).split(/\r?\n/)) {
      if (!this.keeps(line) || line.startsWith("#pragma")) continue;
      lines.push(line);
      const code = withoutComments(lines.join("\n")).trim();
      const included = /^#include "(.*)"/.exec(line)?.[1];
      if (included && included !== LEFT_OUT)
        this.read(platform.files.resolve(path, "..", included));
      if (isWhole(code)) this.define(code, lines.join("\n"));
      if (isWhole(code) || line.startsWith("#include") || (line === "" && code === "")) lines = [];
    }
  }

  /** Follows the conditionals, and says whether a line is left after them. */
  private keeps(line: string): boolean {
    const { conditionals } = this;
    const [, directive, condition] = /^#(if|ifdef|ifndef|else|endif)\b ?(.*)/.exec(line) ?? [];
    if (directive?.startsWith("if")) conditionals.push(this.decide(directive, condition));
    const innermost = conditionals.at(-1);
    if (directive === "endif") conditionals.pop();
    if (directive === "else" && innermost !== "copied")
      conditionals[conditionals.length - 1] = innermost === "taken" ? "skipped" : "taken";
    return !conditionals.includes("skipped") && (!directive || innermost === "copied");
  }

  private decide(directive: string, condition: string): Conditional {
    const [, setting, value] = /^(PRECISION|LANES) == (\d+)$/.exec(condition) ?? [];
    if (directive === "if" && !setting) return "copied";
    const holds = setting
      ? this.settings[setting] === Number(value)
      : this.definitions.has(condition) === (directive === "ifdef");
    return holds ? "taken" : "skipped";
  }

  private define(code: string, text: string): void {
    const pattern = code.startsWith("#define")
      ? /^#define (\w+)(\(?)/
      : code.startsWith("typedef")
        ? /(\w+);$/
        : /(\w+)(?:(\()|\[| =)/;
    const [, name, bracket] = pattern.exec(code) ?? [];
    if (name && !this.definitions.has(name))
      this.definitions.set(name, { text, isFunction: Boolean(bracket) });
  }
}

/** Whether some lines are a whole macro, type, constant or function. */
function isWhole(code: string): boolean {
  if (code.includes("/*")) return false;
  if (code.startsWith("#define")) return !code.endsWith("\\");
  return /[;}]$/.test(code) && code.split("{").length === code.split("}").length;
}
