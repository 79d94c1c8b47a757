/** One stencil, side by side on several architectures. */
import { ARCHITECTURES, type ArchitectureName } from "../compiler/architectures/index.js";
import { counted, FixedListing, type Listing } from "../support/listing.js";
import type { Cell } from "../support/table-cells.js";
import { legendOf } from "../elf/machines/index.js";
import type { ElfSymbol } from "../elf/symbol.js";
import { disassemblyRows } from "../elf/views/code.js";
import type { Precision } from "../graph/interpreter.js";
import { type StencilFile, stencils } from "./stencil-file.js";

/** What `compareStencil` compares. */
export interface StencilComparisonOptions {
  /** By default, all of them. */
  architectures?: readonly ArchitectureName[];
  /** The width of floats. By default "f64". */
  precision?: Precision;
}

/** For the name of an operation, a variant that every file has, if there is one. */
function variantNamed(name: string, files: readonly StencilFile[]): string {
  const group = files.find(({ operations }) => operations.has(name))?.operations.get(name);
  if (!group)
    return files.some(({ symbols }) => symbols.has(name)) ? name : files[0].symbols.get(name).name;
  const names = files.map(({ functions }) => new Set(functions.map((symbol) => symbol.name)));
  const shared = group.variants.where((symbol) => names.every((each) => each.has(symbol.name)));
  const variety = (symbol: ElfSymbol): number => new Set(symbol.name.match(/_r[0-7](?!\d)/g)).size;
  return (shared.sortBy(variety, "descending").at(0) ?? group.example).name;
}

async function rowsFor(arch: string, file: StencilFile, name: string): Promise<Cell[][]> {
  const title = [{ text: arch, style: "strong" }] as const;
  if (!file.symbols.has(name)) {
    return [
      [title, "", "", "", [{ text: "This architecture has no such variant", style: "muted" }]],
    ];
  }
  const symbol = file.symbols.get(name);
  const copied = counted(file.cutOf(symbol) ?? symbol.size, "byte");
  return disassemblyRows(await symbol.disassemble()).map((row, i) => [
    i ? "" : title,
    i ? "" : copied,
    row.bytes,
    row.instruction,
    row.remarks,
  ]);
}

/**
 * Shows one stencil's C source, and what it became on each architecture. The name is a variant,
 * such as "load_r0_m", or an operation, such as "sqrt".
 *
 * ```ts
 * await compareStencil("load", { architectures: ["x86_64", "aarch64"] });
 * ```
 */
export async function compareStencil(
  name: string,
  options: StencilComparisonOptions = {},
): Promise<Listing> {
  const { architectures = Object.keys(ARCHITECTURES) as ArchitectureName[], ...rest } = options;
  if (typeof name !== "string" || !Array.isArray(architectures) || architectures.length === 0) {
    throw new TypeError(
      'Give a name and at least one architecture: compareStencil("add", { architectures: ["aarch64"] }).',
    );
  }
  const files = architectures.map((arch) => stencils(arch, rest));
  const variant = variantNamed(name, files);
  const having = files.filter(({ symbols }) => symbols.has(variant));
  const rows = await Promise.all(files.map((file, i) => rowsFor(architectures[i], file, variant)));
  const code = having[0].sourceOf(variant);
  const columns = [
    { title: "architecture" },
    { title: "copied", kind: "number" },
    { title: "bytes" },
    { title: "instruction" },
    { title: "hole", kind: "prose" },
  ] as const;
  const formulas = having.flatMap(({ symbols }) =>
    symbols.get(variant).relocations.map(({ calculation }) => calculation),
  );
  return new FixedListing([
    { heading: `${variant} in ${having[0].precision}` },
    ...(code ? [{ code }] : []),
    { table: { columns, rows: rows.flat() } },
    { note: legendOf(formulas) },
  ]);
}
