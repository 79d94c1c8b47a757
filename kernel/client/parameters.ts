/** `patchlab run -p NAME=VALUE`: declares names again, after the cell tagged "parameters". */
import { createRequire } from "node:module";
import type * as TypeScript from "typescript";
import { type Cell, hasTag, type Notebook } from "./notebook.js";

/** The tags that papermill uses too. */
const DEFAULTS = "parameters";
const INJECTED = "injected-parameters";

interface Parameter {
  readonly keyword: string;
  /** The type that was written for it, from the colon on. */
  readonly annotation: string;
  /** What its default is, if that is written as a literal. */
  readonly kind?: "string" | "number" | "boolean" | "list" | "object";
}

/** Changes the notebook in place. It replaces the settings of an earlier run. */
export function injectParameters(
  notebook: Notebook,
  settings: readonly string[],
  path: string,
): void {
  if (settings.length === 0) return;
  const cells = notebook.cells.filter((cell) => !hasTag(cell, INJECTED));
  const tagged = cells.filter((cell) => cell.cell_type === "code" && hasTag(cell, DEFAULTS));
  if (tagged.length === 0) {
    throw new Error(
      `${path} has no cell with the tag "${DEFAULTS}", so -p has nothing to set. Tag the cell that ` +
        `declares the defaults. In a script, start it with: // %% tags=["${DEFAULTS}"]`,
    );
  }
  const known = new Map(tagged.flatMap(({ source }) => parametersIn(source)));
  const lines = new Map(settings.map((setting) => declarationFor(setting, known)));
  const injected: Cell = {
    cell_type: "code",
    id: cells.some(({ id }) => id === INJECTED) ? crypto.randomUUID() : INJECTED,
    metadata: { tags: [INJECTED] },
    source: ["// Parameters", ...lines.values()].join("\n"),
    execution_count: null,
    outputs: [],
  };
  notebook.cells = cells.toSpliced(cells.indexOf(tagged.at(-1)!) + 1, 0, injected);
}

function parametersIn(source: string): [string, Parameter][] {
  const ts = createRequire(import.meta.url)("typescript") as typeof TypeScript;
  const { SyntaxKind, NodeFlags } = ts;
  const kindOf = (value: TypeScript.Expression): Parameter["kind"] => {
    if (ts.isStringLiteralLike(value)) return "string";
    if (ts.isNumericLiteral(ts.isPrefixUnaryExpression(value) ? value.operand : value))
      return "number";
    if (value.kind === SyntaxKind.TrueKeyword || value.kind === SyntaxKind.FalseKeyword)
      return "boolean";
    if (ts.isArrayLiteralExpression(value)) return "list";
    return ts.isObjectLiteralExpression(value) ? "object" : undefined;
  };
  const file = ts.createSourceFile("cell.ts", source, ts.ScriptTarget.Latest, true);
  return file.statements.filter(ts.isVariableStatement).flatMap(({ declarationList: list }) =>
    list.declarations
      .filter(({ name }) => ts.isIdentifier(name))
      .map(({ name, type, initializer }): [string, Parameter] => [
        name.getText(),
        {
          keyword: list.flags & NodeFlags.Const ? "const" : "let",
          annotation: type ? `: ${type.getText()}` : "",
          // A type such as `number | null` allows more than the default shows, and the kernel checks it.
          kind:
            initializer && (!type || ts.isStringLiteralLike(initializer))
              ? kindOf(initializer)
              : undefined,
        },
      ]),
  );
}

function declarationFor(setting: string, known: ReadonlyMap<string, Parameter>): [string, string] {
  const [, name, text] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
  if (name === undefined) throw new Error(`-p takes NAME=VALUE, but got "${setting}".`);
  const parameter = known.get(name);
  if (!parameter) {
    const names = [...known.keys()].join(", ") || "nothing";
    throw new Error(
      `There is no parameter "${name}". The cell tagged "${DEFAULTS}" declares ${names}.`,
    );
  }
  const { keyword, annotation, kind } = parameter;
  const { code, kind: given } = kind === "string" ? asText(text) : read(text);
  if (kind && kind !== given) {
    const example = {
      number: "0.5",
      boolean: "true",
      list: "[1, 2]",
      object: '{"a": 1}',
      string: "",
    };
    throw new Error(
      `The parameter ${name} must be like ${example[kind]}, as its default is, but got "${text}".`,
    );
  }
  return [name, `${keyword} ${name}${annotation} = ${code};`];
}

interface Literal {
  readonly code: string;
  readonly kind: Parameter["kind"];
}

function asText(text: string): Literal {
  return { code: JSON.stringify(text), kind: "string" };
}

/** A number or JSON is that value, and anything else is text. None of it is ever code. */
function read(text: string): Literal {
  if (
    /^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|Infinity)$/i.test(text) &&
    !Number.isNaN(Number(text))
  ) {
    return { code: String(Number(text)), kind: "number" };
  }
  try {
    const value: unknown = JSON.parse(text);
    const kind = Array.isArray(value) ? "list" : value === null ? undefined : typeof value;
    return { code: JSON.stringify(value), kind: kind as Literal["kind"] };
  } catch {
    return asText(text);
  }
}
