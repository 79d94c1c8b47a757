/** The debugger's part on the main thread: it describes values for the variables pane. */
import { inspect } from "node:util";
import type { MimeBundle } from "../../../src/support/bundle.js";
import type { Namespace } from "../../cells/host.js";
import { checkedBundle, present } from "../../cells/runtime/present.js";
import type { Variables } from "../../cells/runtime/variables.js";

/** A variable of the Debug Adapter Protocol. It has no `type`: JupyterLab would show that alone. */
export interface Row {
  readonly name: string;
  readonly value: string;
  /** What to ask for to get its parts, or 0 if it has none. */
  readonly variablesReference: number;
}

const MOST_PARTS = 500;
const LONGEST_TEXT = 1000;
const BRIEF = {
  depth: 1,
  breakLength: Infinity,
  compact: true,
  maxArrayLength: 20,
  maxStringLength: 200,
};

export class DebugValues {
  /** The objects that the front end may ask about. A reference is a place in this list, from 1. */
  #held: object[] = [];

  constructor(private readonly variables: Variables) {}

  /** Lets go of all that was shown. */
  release(): void {
    this.#held = [];
  }

  /** A reference to the notebook's variables, with those that the running cell has reached. */
  globals(): number {
    const { variables } = this;
    return this.#held.push(
      Object.fromEntries(variables.names().map((name) => [name, variables.get(name)])),
    );
  }

  /** A reference to the variables of nested scopes, which come innermost first, or 0 if there are none. */
  locals(source: string, ...scopes: Namespace[]): number {
    const entries = scopes.reverse().flatMap((scope) => Object.entries(scope));
    // The emitter's temporaries are called _a, _b and so on.
    const own = entries.filter(
      ([name]) => !/^_([a-z]|\d+)$/.test(name) || new RegExp(`\\b${name}\\b`).test(source),
    );
    return own.length > 0 ? this.#held.push(Object.fromEntries(own)) : 0;
  }

  /** For `with`: the notebook's variables, but for those that the `locals` hide. */
  beside(locals: number): Namespace {
    const hidden = this.#held[locals - 1] ?? {};
    return new Proxy(this.variables.asObject, {
      has: (all, name) => !Object.hasOwn(hidden, name) && name in all,
    });
  }

  parts(reference: number): Row[] {
    const rows: Row[] = [];
    for (const [name, value] of this.#entriesOf(this.#held[reference - 1] ?? {})) {
      if (rows.length === MOST_PARTS)
        return [...rows, { name: "…", value: "and more", variablesReference: 0 }];
      rows.push(this.describe(name, value));
    }
    return rows;
  }

  /** A traced value prints its numbers, so its nodes are not offered as parts. */
  describe(name: string, value: unknown): Row {
    try {
      const isObject = typeof value === "object" && value !== null;
      const text = inspect(value, BRIEF)
        .replace(/\s*\n\s*/g, " ")
        .slice(0, LONGEST_TEXT);
      const hasParts = isObject && !this.#isTraced(value) && !this.#entriesOf(value).next().done;
      return { name, value: text, variablesReference: hasParts ? this.#held.push(value) : 0 };
    } catch (error) {
      return { name, value: `<${(error as Error)?.message}>`, variablesReference: 0 };
    }
  }

  /** What a cell would show. A picture that is drawn later cannot be, while the thread is paused. */
  bundle(value: unknown): MimeBundle {
    const bundle = present(value);
    if (!(bundle instanceof Promise)) return checkedBundle(bundle);
    bundle.catch(() => {});
    return { "text/plain": inspect(value) };
  }

  #isTraced(value: object): boolean {
    return value instanceof Object.getPrototypeOf(this.variables.library.Value);
  }

  *#entriesOf(owner: object): Generator<[string, unknown]> {
    if (owner instanceof Map) {
      for (const [key, value] of owner) yield [inspect(key, BRIEF), value];
    } else if (
      Array.isArray(owner) ||
      owner instanceof Set ||
      (ArrayBuffer.isView(owner) && Symbol.iterator in owner)
    ) {
      let index = 0;
      for (const value of owner as Iterable<unknown>) yield [String(index++), value];
    } else {
      for (const name of Object.keys(owner)) {
        const property = Object.getOwnPropertyDescriptor(owner, name)!;
        yield [name, property.get ?? property.value];
      }
    }
  }
}
