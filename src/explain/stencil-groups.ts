/** Groups thousands of register variants by the operation that they carry out. */
import { sourceNameOf } from "../compiler/piece.js";
import { counted, Listing, type Part } from "../support/listing.js";
import { ElfList, type ListKind } from "../elf/list.js";
import type { ElfSymbol, ElfSymbolList } from "../elf/symbol.js";
import { SYMBOLS } from "../elf/symbol-table.js";
import { type ListColumn, listView } from "../elf/views/list.js";
import type { StencilFile } from "./stencil-file.js";
import { operationOf } from "./stencil-source.js";

/** The stencils of one operation: one for each choice of registers. */
export class StencilGroup extends Listing {
  /** @internal */
  constructor(
    private readonly file: StencilFile,
    /** Such as "add". */
    readonly name: string,
    /** The symbol of each variant. */
    readonly variants: ElfSymbolList,
  ) {
    super();
  }

  /** How many variants there are. */
  get count(): number {
    return this.variants.length;
  }

  /** The shapes of their names, such as "add_r_r_m": `r` is a register and `m` a slot in memory. */
  get forms(): string[] {
    return [
      ...new Set(this.variants.map(({ name }) => sourceNameOf(name).replace(/_r\d+/g, "_r"))),
    ];
  }

  /** The fewest and the most bytes that a program gets from one variant, without its cut jump. */
  get copiedBytes(): [least: number, most: number] {
    const sizes = this.variants.map((symbol) => this.file.cutOf(symbol) ?? symbol.size);
    return [Math.min(...sizes), Math.max(...sizes)];
  }

  /** What the variants need patched, besides a jump that is cut. */
  get holes(): string[] {
    const names = this.variants.map((symbol) => {
      const kept = symbol.relocations.slice(
        0,
        this.file.cutOf(symbol) === undefined ? Infinity : -1,
      );
      return kept.map(({ symbol }) => {
        if (symbol!.sectionName.includes("rodata")) return ["constant"];
        return symbol!.name.startsWith(".L") ? [] : [symbol!.name];
      });
    });
    return [...new Set(names.flat(2))].sort();
  }

  /** A variant that shows the operation well: one with as many different registers as any. */
  get example(): ElfSymbol {
    const variety = ({ name }: ElfSymbol): number =>
      name === sourceNameOf(name) ? new Set(name.match(/_(r[0-7](?!\d)|m)/g)).size : -1;
    return this.variants.sortBy(variety, "descending").get(0);
  }

  /** Plain data. */
  toJSON(): Record<string, unknown> {
    const { name, count, forms, copiedBytes, holes } = this;
    return { name, count, forms, copiedBytes, holes, example: this.example.name };
  }

  protected parts(): Part[] {
    const code = this.file.sourceOf(this.example.name);
    return [
      { heading: `${this.name}: ${counted(this.count, "variant")}` },
      ...(code ? [{ code }] : []),
      ...this.variants.tableParts(12, "Use .variants for the list."),
    ];
  }
}

/** The operations of a stencil file. */
export type StencilGroupList = ElfList<StencilGroup, "name" | "count">;

const GROUPS: ListKind<StencilGroup> = {
  noun: "operation",
  keys: ["count", "name"],
  nameOf: ({ name }) => name,
};

const LEGEND = "A name gives the destination, then the operands. r: a register · m: a slot";

const COLUMNS: ListColumn<StencilGroup>[] = [
  { title: "operation", cell: ({ name }) => name },
  { title: "variants", kind: "number", cell: ({ count }) => count },
  { title: "forms", cell: ({ forms }) => forms.join(" ") },
  {
    title: "bytes copied",
    kind: "number",
    hint: "Without the jump that is cut",
    cell: ({ copiedBytes }) => [...new Set(copiedBytes)].join("–"),
  },
  { title: "holes", cell: ({ holes }) => holes.join(" ") },
  { title: "example", cell: ({ example }) => example.name },
];

export function groupByOperation(file: StencilFile): StencilGroupList {
  const members = new Map<string, ElfSymbol[]>();
  // Helpers, and the functions behind them, are hidden or local.
  for (const symbol of file.functions.where({ binding: "STB_GLOBAL", visibility: "STV_DEFAULT" })) {
    const operation = operationOf(symbol.name);
    if (!members.has(operation)) members.set(operation, []);
    members.get(operation)!.push(symbol);
  }
  const groups = [...members]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(
      ([name, symbols]) =>
        new StencilGroup(file, name, ElfList.of(SYMBOLS, file.presenter.symbol, symbols)),
    );
  return ElfList.of<StencilGroup, "name" | "count">(
    GROUPS,
    listView(COLUMNS, () => LEGEND),
    groups,
  ).show(200);
}
