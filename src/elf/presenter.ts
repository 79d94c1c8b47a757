/**
 * The one place where parsing meets presentation. A file is given a `Presenter` when it is opened,
 * and its items hand themselves to that when they are to be shown. `views/` implements it.
 */
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { FixedListing, Listing, type Part } from "../support/listing.js";
import type { ElfArchiveMember } from "./archive.js";
import type { ElfDisassembly } from "./code/disassembly.js";
import type { ElfFlowGraph } from "./code/flow-graph.js";
import type { ElfLineRow, ElfLineTable } from "./dwarf/line-table.js";
import type { ElfDynamicEntry } from "./dynamic.js";
import type { ElfFile } from "./file.js";
import type { ElfHeader } from "./header.js";
import type { ElfList } from "./list.js";
import type { ElfNote } from "./note.js";
import type { ElfRelocation } from "./relocation.js";
import type { ElfSection } from "./section.js";
import type { ElfSegment } from "./segment.js";
import type { ElfSize, ElfSizeDifference, ElfSizes } from "./sizes.js";
import type { ElfString } from "./strings.js";
import type { ElfSymbol } from "./symbol.js";

export { DISPLAY, FixedListing, Listing, type MimeBundle, type Part };

/** Which bytes a hex view shows. */
export interface ElfHexOptions {
  /** The offset of the first byte. By default 0. */
  start?: number;
  /** How many bytes. By default 512, and at most 1 MB. */
  length?: number;
}

export interface View<Subject> {
  parts(subject: Subject): Part[];
}

export interface RecordView<Item> extends View<Item> {
  /** Every raw field, with its meaning. */
  explain(item: Item): Listing;
}

export interface HexView<Subject> {
  hex(subject: Subject, options: ElfHexOptions): Listing;
}

/** Which rows of a list to write, and how. */
export interface RowRequest {
  readonly limit: number;
  /** What to say if rows are left out. */
  readonly advice: string;
  readonly demangle?: boolean;
  readonly caption?: string;
}

export interface ListView<Item> {
  table(list: ElfList<Item>, request: RowRequest): Part[];
}

type ItemView<Item> = RecordView<Item> & ListView<Item>;

export interface SymbolView extends ItemView<ElfSymbol>, HexView<ElfSymbol> {
  /** Where there is time to load the disassembler, a function shows its instructions. */
  display(symbol: ElfSymbol): Promise<MimeBundle>;
}

/** A view for each kind of thing in a file. */
export interface Presenter {
  readonly file: View<ElfFile> & HexView<ElfFile>;
  readonly header: RecordView<ElfHeader>;
  readonly section: ItemView<ElfSection> & HexView<ElfSection>;
  readonly segment: ItemView<ElfSegment>;
  readonly symbol: SymbolView;
  readonly relocation: ItemView<ElfRelocation>;
  readonly dynamicEntry: ItemView<ElfDynamicEntry>;
  readonly note: ItemView<ElfNote>;
  readonly string: ListView<ElfString>;
  readonly member: View<ElfArchiveMember> & ListView<ElfArchiveMember>;
  readonly disassembly: View<ElfDisassembly>;
  readonly lineTable: View<ElfLineTable>;
  readonly lineRow: ListView<ElfLineRow>;
  readonly sizes: View<ElfSizes>;
  readonly sectionSize: ListView<ElfSize>;
  readonly symbolSize: ListView<ElfSize>;
  readonly sizeDifference: View<ElfSizeDifference>;
  readonly sectionChange: ListView<ElfSize>;
  readonly symbolChange: ListView<ElfSize>;
  /** This view needs Graphviz, which loads on first use. */
  loadFlowGraph(): Promise<View<ElfFlowGraph>>;
}

/** Something that leaves its looks to a view. */
export abstract class Presented extends Listing {
  /** @internal */
  protected abstract get view(): View<this>;

  protected parts(): Part[] {
    return this.view.parts(this);
  }
}
