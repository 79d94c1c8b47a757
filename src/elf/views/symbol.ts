/** Symbols: their table, and one symbol with its bytes or its instructions. */
import { counted, FixedListing, listingBundle, type Part } from "../../support/listing.js";
import type { Span } from "../../support/table-cells.js";
import { BINDINGS, SPECIAL_SECTIONS, SYMBOL_TYPES, VISIBILITIES } from "../constants/symbols.js";
import { ElfError } from "../errors.js";
import { hex } from "../format.js";
import type { SymbolView } from "../presenter.js";
import { SYMBOL } from "../records.js";
import type { ElfSymbol } from "../symbol.js";
import { codeParts, SHOWN_INSTRUCTIONS } from "./code.js";
import { guardedParts, problemParts } from "./guards.js";
import { hexParts } from "./hex.js";
import { listView } from "./list.js";
import { fieldTable, type RecordStyle, recordView } from "./record.js";

/** A symbol's name in a table. If it was demangled, the tooltip has the name in the file. */
export function nameCell(symbol: ElfSymbol, demangle: boolean): Span[] {
  const { name, versionSuffix } = symbol;
  const text = demangle ? symbol.demangled : name;
  const version: Span[] = versionSuffix ? [{ text: versionSuffix, style: "muted" }] : [];
  return [{ text, hint: text === name ? undefined : name }, ...version];
}

const STYLE: RecordStyle<ElfSymbol> = {
  layout: SYMBOL,
  title: (symbol) => symbol.demangled + symbol.versionSuffix || `Symbol ${symbol.index}`,
  interpret(symbol, field) {
    const { machine } = symbol.file.reader;
    const { st_info, st_other, st_shndx } = symbol.raw;
    switch (field) {
      case "st_name":
        return symbol.name;
      case "st_value":
        return symbol.isThumb ? `Thumb code at ${hex(symbol.start)}` : undefined;
      case "st_info":
        return [BINDINGS.of(st_info >> 4), SYMBOL_TYPES.of(st_info & 0xf, machine)];
      case "st_other":
        return [VISIBILITIES.of(st_other & 3)];
      case "st_shndx":
        return symbol.isSpecial ? [SPECIAL_SECTIONS.of(st_shndx, machine)] : symbol.sectionName;
      default:
        return undefined;
    }
  },
};

function withHeading(symbol: ElfSymbol, body: Part[]): Part[] {
  const where = symbol.isDefined
    ? `${counted(symbol.size, "byte")} at ${hex(symbol.start)} in ${symbol.sectionName}`
    : `defined in ${symbol.version?.library ?? "another file"}`;
  return [
    { heading: STYLE.title(symbol) },
    { text: [symbol.type, symbol.binding, where].join(" · ") },
    ...body,
    { folded: "Symbol table entry", parts: [fieldTable(STYLE, symbol)] },
  ];
}

function bytesParts(symbol: ElfSymbol): Part[] {
  return guardedParts(() => (symbol.extent?.size ? hexParts(symbol.extent, {}) : []));
}

async function instructionParts(symbol: ElfSymbol): Promise<Part[]> {
  try {
    return codeParts(await symbol.disassemble({ limit: SHOWN_INSTRUCTIONS }));
  } catch (error) {
    if (!(error instanceof ElfError)) throw error;
    return [...problemParts([error]), ...bytesParts(symbol)];
  }
}

export const SYMBOL_VIEW: SymbolView = {
  ...recordView(STYLE),
  ...listView<ElfSymbol>([
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "name", kind: "name", cell: nameCell },
    { title: "type", cell: ({ type }) => type },
    { title: "size", kind: "number", hint: SYMBOL.st_size[1], cell: ({ size }) => size },
    { title: "binding", cell: ({ binding }) => binding },
    {
      title: "visibility",
      hint: "Empty for STV_DEFAULT",
      optional: true,
      cell: ({ visibility }) => (visibility === "STV_DEFAULT" ? "" : visibility),
    },
    { title: "section", kind: "name", hint: SYMBOL.st_shndx[1], cell: (s) => s.sectionName },
    { title: "value", kind: "number", hint: SYMBOL.st_value[1], cell: ({ value }) => hex(value) },
    { title: "description", kind: "prose", cell: ({ description }) => description },
  ]),
  parts: (symbol) => withHeading(symbol, bytesParts(symbol)),
  async display(symbol) {
    const body = symbol.isCode ? await instructionParts(symbol) : bytesParts(symbol);
    return listingBundle(withHeading(symbol, body));
  },
  hex({ extent, name, sectionName }, options) {
    if (extent) return new FixedListing(hexParts(extent, options));
    throw new ElfError(`${name} has no bytes in a section: it is in ${sectionName}.`);
  },
};
