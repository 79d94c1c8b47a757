/** The names that a notebook knows, and the one-line header that brings them into a cell. */
import type { BindingKind, Outline } from "./outline.js";

export interface Binding {
  /** The module that declares it: the library, or an earlier cell. */
  readonly module: string;
  readonly kind: BindingKind;
  /** Where its value is at run time; nowhere for a type or an ambient declaration. */
  readonly home?: "slot" | "library";
  /** The TSDoc of a `let`, which the header has to repeat. */
  readonly documentation?: string;
  /** Absent for the library's names. */
  readonly definition?: Definition;
}

/** What is remembered of a name that a cell has declared. */
export interface Definition {
  /** The label of that cell. */
  readonly label: string;
  /** Its type, as text that serves only to be compared. */
  readonly signature: string;
  /** The notebook's names that it goes on using after its cell has run. */
  readonly uses: ReadonlySet<string>;
  /** Its text, if it is a function or a class. The same text again changes nothing. */
  readonly code?: string;
  /** It comes from `jit` or the like, which reads those names only while it traces. */
  readonly isCompiled: boolean;
}

/** A cell's text as a module. */
export interface Headed {
  readonly text: string;
  /** Where the user's text begins: at the start of the second line. */
  readonly offset: number;
  /** The earlier names that the header brings in. */
  readonly inherited: ReadonlyMap<string, Binding>;
}

export type Bindings = Map<string, Binding>;

/** A type and a value of the same name do not hide each other. */
function coexist(earlier: BindingKind, later: BindingKind): boolean {
  const [type, value] = earlier === "type" ? [earlier, later] : [later, earlier];
  return type === "type" && (value === "const" || value === "function");
}

function docComment({ documentation }: Binding): string {
  return documentation ? `/** ${documentation.replace(/\s+/g, " ")} */ ` : "";
}

/** Only the names that the cell mentions come in, so its cost does not grow with the notebook. */
export function withHeader(code: string, outline: Outline, bindings: Bindings): Headed {
  const inherited = new Map<string, Binding>();
  let header = "";
  for (const name of outline.mentioned) {
    const binding = bindings.get(name);
    const own = outline.declared.get(name);
    if (!binding || (own && (own.exported || !coexist(binding.kind, own.kind)))) continue;
    inherited.set(name, binding);
    const module = JSON.stringify(binding.module);
    // An import could not be assigned to.
    header +=
      binding.kind === "let"
        ? `declare let ${docComment(binding)}${name}: typeof import(${module}).${name};`
        : `import { ${name} } from ${module};`;
  }
  const names = [...outline.declared].filter(([, own]) => !own.exported).map(([name]) => name);
  header += `export { ${names.join(", ")} };${outline.isObject ? "(" : ""}\n`;
  return {
    text: header + code + (outline.isObject ? "\n)" : ""),
    offset: header.length,
    inherited,
  };
}
