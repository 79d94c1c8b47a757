/** The notebook's variables, for code that knows their names only at run time. */
import { SLOT_MARK } from "../contract.js";
import type { CellHost, Namespace } from "../host.js";

export class Variables {
  /** What a cell can use without declaring it. */
  readonly library: Namespace = {};
  /** For `with`: an object whose properties are the variables and the library. */
  readonly asObject: Namespace = new Proxy(
    {},
    {
      has: (_target, name) => this.#slots.has(name as string) || Object.hasOwn(this.library, name),
      get: (_target, name) => (typeof name === "string" ? this.get(name) : undefined),
      set: (_target, name, value) => this.#set(String(name), value),
    },
  );
  readonly #slots = new Set<string>();

  constructor(private readonly host: CellHost) {}

  /** The variables that have a value. */
  names(): string[] {
    return [...this.#slots].filter((name) => this.get(name) !== undefined);
  }

  /** Undefined for a variable that cannot be read, as on a live page. */
  peek(name: string): unknown {
    try {
      return this.get(name);
    } catch {
      return undefined;
    }
  }

  hasSlot(name: string): boolean {
    return this.#slots.has(name);
  }

  makeSlots(names: readonly string[]): void {
    const fresh = names.filter((name) => !this.#slots.has(name));
    if (fresh.length > 0) this.host.declare(fresh.map((name) => name + SLOT_MARK));
    for (const name of fresh) this.#slots.add(name);
  }

  get(name: string): unknown {
    return this.#slots.has(name)
      ? this.host.evaluate(name + SLOT_MARK, "slot")
      : this.library[name];
  }

  #set(name: string, value: unknown): boolean {
    if (!this.#slots.has(name)) return false;
    const setter = this.host.evaluate(`(value) => ${name}${SLOT_MARK} = value`, "slot");
    (setter as (value: unknown) => void)(value);
    return true;
  }
}
