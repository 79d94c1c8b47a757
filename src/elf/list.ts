/** The lists of a file: they read items on demand, filter, sort and page, and show as tables. */
import { counted } from "../support/listing.js";
import type { ElfError } from "./errors.js";
import { checkedKey, type ElfMatch, type Filterable, testOf } from "./filter.js";
import { checkedWhole } from "./format.js";
import { FixedListing, Listing, type ListView, type Part } from "./presenter.js";

/** How a list is written as a table. */
export interface ElfTableOptions {
  /** The most rows to write. By default 100,000. */
  limit?: number;
  /** Whether C++ and Rust names are made readable. By default they are. */
  demangle?: boolean;
}

/** What `where` takes: for any of these fields, what it must match. */
export type ElfFilter<Item, Key extends keyof Item> = {
  [K in Key]?: Item[K] extends readonly string[]
    ? string | RegExp | readonly (string | RegExp)[] | ((flags: Item[K]) => boolean)
    : NonNullable<Item[K]> extends object
      ? ElfMatch<Item[K]> | string | number | readonly (string | number)[]
      : NonNullable<Item[K]> extends bigint
        ? ElfMatch<Item[K]> | number
        : ElfMatch<Item[K]>;
};

/** What tells one sort of list from another. */
export interface ListKind<Item> extends Filterable<Item> {
  readonly noun: string;
  readonly plural?: string;
  nameOf(item: Item): string;
  /** Finds an item by name, where that takes more than comparing `nameOf`. */
  find?(items: ElfList<Item>, name: string): Item | undefined;
}

const PAGE_ROWS = 50;
const WRITTEN_ROWS = 100_000;

/** V8 inlines this into a loop, where it would not inline a generator. */
class Cursor<Item> implements IterableIterator<Item> {
  private position = 0;

  constructor(
    private readonly length: number,
    private readonly read: (position: number) => Item,
  ) {}

  next(): IteratorResult<Item> {
    const done = this.position >= this.length;
    return { done, value: done ? undefined : this.read(this.position++) } as IteratorResult<Item>;
  }

  [Symbol.iterator](): this {
    return this;
  }
}

/** Sections, symbols, relocations or the like. It never changes: its methods give new lists. */
export class ElfList<Item, Key extends keyof Item = never> extends Listing {
  private shownRows = PAGE_ROWS;
  private caption: string | undefined;

  /** @internal */
  constructor(
    private readonly kind: ListKind<Item>,
    private readonly rows: ListView<Item>,
    /** How many items there are. */
    readonly length: number,
    private readonly read: (position: number) => Item,
    /** Why some items are missing, if one of the tables behind this list is damaged. */
    readonly problems: readonly ElfError[] = [],
  ) {
    super();
  }

  /** @internal */
  static of<Item, Key extends keyof Item>(
    kind: ListKind<Item>,
    rows: ListView<Item>,
    items: readonly Item[],
    problems?: readonly ElfError[],
  ): ElfList<Item, Key> {
    return new ElfList(kind, rows, items.length, (position) => items[position], problems);
  }

  [Symbol.iterator](): IterableIterator<Item> {
    return new Cursor(this.length, this.read);
  }

  /** The item with this name, or at this position in the list. Throws if there is none. */
  get(nameOrIndex: string | number): Item {
    const item = this.lookUp(nameOrIndex);
    if (item) return item;
    const among = `among ${this.countText}`;
    if (typeof nameOrIndex !== "string") {
      throw new RangeError(`There is no position ${nameOrIndex} ${among}. Positions start at 0.`);
    }
    const quoted = JSON.stringify(nameOrIndex);
    throw new RangeError(`There is no ${quoted} ${among}.${this.suggestionFor(nameOrIndex)}`);
  }

  /** Whether `get` would find something. */
  has(nameOrIndex: string | number): boolean {
    return this.lookUp(nameOrIndex) !== undefined;
  }

  /** The item at a position, which counts from the end if it is negative. */
  at(position: number): Item | undefined {
    const index = position < 0 ? position + this.length : position;
    const isInside = Number.isInteger(index) && index >= 0 && index < this.length;
    return isInside ? this.read(index) : undefined;
  }

  /** The first item that passes a test. */
  find(test: (item: Item) => unknown): Item | undefined {
    for (const item of this) if (test(item)) return item;
    return undefined;
  }

  /**
   * The items that pass a test, or that match in every given field. A field matches a value, any of
   * an array of values, a RegExp or a function. Of `flags`, all that are given must be set.
   *
   * ```ts
   * elf.symbols.where({ type: "STT_FUNC", binding: "STB_GLOBAL", name: /^add/ });
   * ```
   */
  where(filter: ElfFilter<Item, Key> | ((item: Item) => unknown)): ElfList<Item, Key> {
    const test = typeof filter === "function" ? filter : testOf(this.kind, filter, this.at(0));
    const kept = [];
    for (const item of this) if (test(item)) kept.push(item);
    return ElfList.of(this.kind, this.rows, kept, this.problems);
  }

  /** The items in the order of a field, or of what a function gives. Ties keep their order. */
  sortBy(
    key: Key | ((item: Item) => string | number | bigint),
    order: "ascending" | "descending" = "ascending",
  ): ElfList<Item, Key> {
    if (order !== "ascending" && order !== "descending") {
      throw new RangeError(`The order is "ascending" or "descending", but got ${String(order)}.`);
    }
    const field = typeof key === "function" ? undefined : checkedKey(this.kind, String(key));
    const sign = order === "ascending" ? 1 : -1;
    const sorted = this.map((item) => ({
      item,
      rank: rankOf(typeof key === "function" ? key(item) : item[field!]),
    })).sort((a, b) => (a.rank < b.rank ? -sign : a.rank > b.rank ? sign : 0));
    return new ElfList(this.kind, this.rows, this.length, (i) => sorted[i].item, this.problems);
  }

  /** The items from `start` up to `end`, which count from the end if they are negative. */
  slice(start = 0, end: number = this.length): ElfList<Item, Key> {
    const clamp = (n: number): number =>
      Math.min(this.length, Math.max(0, Math.trunc(n < 0 ? n + this.length : n) || 0));
    const first = clamp(start);
    const length = Math.max(0, clamp(end) - first);
    return new ElfList(this.kind, this.rows, length, (i) => this.read(first + i), this.problems);
  }

  /** One page of the list. The first is page 1. */
  page(number: number, size = PAGE_ROWS): ElfList<Item, Key> {
    const pages = Math.max(1, Math.ceil(this.length / checkedWhole(size, "A page's size", 1)));
    if (checkedWhole(number, "A page's number", 1) > pages) {
      throw new RangeError(`There is no page ${number}: the list has ${counted(pages, "page")}.`);
    }
    const page = this.slice((number - 1) * size, number * size).show(size);
    page.caption = `Page ${number} of ${pages}, from ${this.countText}.`;
    return page;
  }

  /** The same list, showing this many rows where it would show 50. By default, up to 100,000. */
  show(rows = WRITTEN_ROWS): ElfList<Item, Key> {
    const list = this.slice();
    list.shownRows = checkedWhole(rows, "The number of rows");
    return list;
  }

  /** An array of what a function gives for each item. */
  map<Result>(convert: (item: Item, position: number) => Result): Result[] {
    const results: Result[] = [];
    for (let i = 0; i < this.length; i++) results.push(convert(this.read(i), i));
    return results;
  }

  /** The items, as an array. */
  toArray(): Item[] {
    return this.map((item) => item);
  }

  /** Every item as plain data. */
  toJSON(): Record<string, unknown>[] {
    return this.map((item) => (item as { toJSON(): Record<string, unknown> }).toJSON());
  }

  /** The whole list as an HTML table that needs no script or style sheet. */
  override toHtml(options: ElfTableOptions = {}): string {
    return this.written(options).toHtml();
  }

  /** The whole list as a Markdown table. */
  override toMarkdown(options: ElfTableOptions = {}): string {
    return this.written(options).toMarkdown();
  }

  /** The whole list as text in aligned columns. */
  override toText(options: ElfTableOptions = {}): string {
    return this.written(options).toText();
  }

  /** @internal The table, and what `advice` says if rows are left out. */
  tableParts(limit: number, advice: string, demangle?: boolean): Part[] {
    const { caption } = this;
    return this.rows.table(this, {
      limit: checkedWhole(limit, "The limit"),
      advice,
      caption,
      demangle,
    });
  }

  /** @internal Such as "symbols". */
  get plural(): string {
    return this.kind.plural ?? `${this.kind.noun}s`;
  }

  /** @internal Such as "12 symbols". */
  get countText(): string {
    return counted(this.length, this.kind.noun, this.plural);
  }

  protected parts(): Part[] {
    const next = this.shownRows === PAGE_ROWS ? ".page(2)" : `.slice(${this.shownRows})`;
    const all = this.length > 2000 ? "" : " .show() for all,";
    return this.tableParts(this.shownRows, `Use ${next} for the next,${all} or .where({ … }).`);
  }

  private written({ limit = WRITTEN_ROWS, demangle }: ElfTableOptions): Listing {
    return new FixedListing(this.tableParts(limit, "Pass a higher { limit } for more.", demangle));
  }

  private lookUp(key: string | number): Item | undefined {
    if (typeof key !== "string") return key >= 0 ? this.at(key) : undefined;
    const { find, nameOf } = this.kind;
    return find ? find(this, key) : this.find((item) => nameOf(item) === key);
  }

  /** Names that hold the one asked for, or else that start like it. */
  private suggestionFor(wanted: string): string {
    const names = new Set(this.slice(0, WRITTEN_ROWS).map((i) => this.kind.nameOf(i).slice(0, 80)));
    for (let length = Math.min(wanted.length, 80); length >= 3; length--) {
      const start = wanted.slice(0, length).toLowerCase();
      const near = [...names].filter((name) => name.toLowerCase().includes(start)).slice(0, 4);
      if (near.length > 0) return ` Similar: ${near.map((n) => JSON.stringify(n)).join(", ")}.`;
    }
    return "";
  }
}

/** Sections and symbols sort by name. */
function rankOf(value: unknown): string | number | bigint {
  if (typeof value === "number" || typeof value === "bigint") return value;
  return String((value as { name?: string } | undefined)?.name ?? value ?? "");
}
