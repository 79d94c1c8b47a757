/** Turns the argument of `where` into a test. */

/** A value, any of several, a pattern for its text, or a test of it. */
export type ElfMatch<T> = T | RegExp | readonly (T | RegExp)[] | ((value: T) => boolean);

/** What a filter needs to know about a list's items. */
export interface Filterable<Item> {
  /** The properties that can be filtered and sorted by. */
  readonly keys: readonly (keyof Item & string)[];
  /** For a property that can be undefined, the name that a table shows in its place. */
  readonly standIns?: Readonly<Record<string, (item: Item) => string>>;
  /** For a property that holds constants, every name that it can have. */
  readonly constants?: Readonly<Record<string, (item: Item) => readonly string[]>>;
}

export function checkedKey<Item>({ keys }: Filterable<Item>, key: string): keyof Item {
  if ((keys as readonly string[]).includes(key)) return key as keyof Item;
  throw new RangeError(`There is no field ${JSON.stringify(key)}. Use one of ${keys.join(", ")}.`);
}

/** `sample` is any item of the list: the names of relocations depend on its processor. */
export function testOf<Item>(
  kind: Filterable<Item>,
  filter: object,
  sample: Item | undefined,
): (item: Item) => boolean {
  if (typeof filter !== "object" || filter === null || filter instanceof RegExp) {
    const example = `{ ${kind.keys[1]}: … }`;
    throw new TypeError(`where() takes a function or an object such as ${example}, not ${filter}.`);
  }
  const tests = Object.entries(filter).map(([name, wanted]) => {
    const key = checkedKey(kind, name);
    if (wanted === undefined) return () => true;
    if (typeof wanted === "function") return (item: Item) => wanted(item[key]);
    const names = sample && kind.constants?.[name]?.(sample);
    const choices = [wanted].flat().map((each) => (names ? fullName(each, names, name) : each));
    return (item: Item) => {
      const value = item[key] ?? kind.standIns?.[name]?.(item);
      if (!Array.isArray(value)) return choices.some((choice) => matches(value, choice));
      return choices.every((choice) => value.some((flag) => matches(flag, choice)));
    };
  });
  return (item) => tests.every((test) => test(item));
}

/** A section or a symbol also matches its name and its index. */
function matches(value: unknown, wanted: unknown): boolean {
  if (value === wanted) return true;
  if (typeof value === "object" && value !== null) {
    const { name, index } = value as { name: string; index: number };
    return index === wanted || matches(name, wanted);
  }
  if (wanted instanceof RegExp) return value !== undefined && String(value).search(wanted) >= 0;
  return (
    typeof value === "bigint" && Number.isInteger(wanted) && value === BigInt(wanted as number)
  );
}

/** Takes "func" for "STT_FUNC", and refuses a misspelling, which would silently match nothing. */
function fullName(given: unknown, names: readonly string[], key: string): unknown {
  if (given instanceof RegExp || String(given).startsWith("0x")) return given;
  const upper = String(given).toUpperCase();
  const [shortest] = names
    .filter((name) => `_${name.toUpperCase()}`.endsWith(`_${upper}`))
    .sort((a, b) => a.length - b.length);
  if (shortest && typeof given === "string") return shortest;
  const choices = names.slice(0, 16).join(", ") + (names.length > 16 ? ", …" : "");
  const shown = typeof given === "string" ? JSON.stringify(given) : String(given);
  throw new RangeError(`Unknown ${key} ${shown}. Give a name or a RegExp. Names: ${choices}`);
}
