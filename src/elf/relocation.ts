/** Relocations: the places that need a value which only the linker or the loader knows. */
import type { ElfFile } from "./file.js";
import { addendText, hex } from "./format.js";
import { ElfItem } from "./item.js";
import type { ElfList } from "./list.js";
import type { RelocationKind } from "./machines/index.js";
import type { Presenter } from "./presenter.js";
import type { RelocationTable } from "./relocation-table.js";
import type { ElfSection } from "./section.js";
import type { ElfSymbol } from "./symbol.js";

/** A list of relocations. `get` takes the name of a symbol. */
export type ElfRelocationList = ElfList<
  ElfRelocation,
  "index" | "symbol" | "type" | "offset" | "addend" | "section" | "table"
>;

/** One entry of a table of relocations. */
export class ElfRelocation extends ElfItem {
  /** @internal */
  constructor(
    private readonly entries: RelocationTable,
    /** Its position in its table. */
    readonly index: number,
  ) {
    super();
  }

  /** A REL entry has no r_addend, and a RELR entry has only r_offset. */
  get raw(): Readonly<{ r_offset: bigint; r_info?: bigint; r_addend?: bigint }> {
    return this.entries.raw(this.index);
  }

  /** The file that it is in. */
  get file(): ElfFile {
    return this.entries.file;
  }

  /** The name of the table that it is in, such as ".rela.text". */
  get table(): string {
    return this.entries.name;
  }

  /** The place that it patches: in an object an offset in `section`, and once linked an address. */
  get offset(): bigint {
    return this.entries.offset(this.index);
  }

  /** The section that it patches. */
  get section(): ElfSection | undefined {
    return this.entries.target ?? this.file.sectionAt(this.offset);
  }

  /** Such as "R_X86_64_PC32". On MIPS64, the first of `types`. */
  get type(): string {
    return this.kind.name;
  }

  /** On MIPS64 an entry has three types, and the result of each is the next one's addend. */
  get types(): string[] {
    return this.entries.steps(this.index).map(({ name }) => name);
  }

  /** Its formula, such as "S + A - P". It is "" where nothing is computed, or the formula is not known. */
  get calculation(): string {
    return this.activeSteps.map(({ calculation }) => calculation).join(", then ");
  }

  /** What its type is for, in a few words. */
  get description(): string {
    return this.activeSteps.at(-1)!.description;
  }

  /** How many bits it patches. */
  get bits(): number {
    return this.activeSteps.at(-1)!.field.bits;
  }

  /** How many bytes those bits are spread over. */
  get size(): number {
    return this.activeSteps.at(-1)!.field.size;
  }

  /** S in the formula. An entry without one has the nameless symbol 0, or in RELR undefined. */
  get symbol(): ElfSymbol | undefined {
    return this.entries.symbol(this.index);
  }

  /**
   * A in the formula. For REL and RELR it is read from the place, and is undefined if the type
   * does not say how.
   */
  get addend(): bigint | undefined {
    return this.entries.addend(this.index);
  }

  /** Whether the addend is stored in the place that is patched, and not in the entry. */
  get hasImplicitAddend(): boolean {
    return !this.entries.hasAddends;
  }

  toJSON(): Record<string, unknown> {
    const { index, type, types, calculation, description, table } = this;
    return {
      index,
      symbol: this.symbol?.name ?? "",
      type,
      ...(types.length > 1 && { types }),
      calculation,
      offset: hex(this.offset),
      addend: this.addend?.toString(),
      section: this.section?.name,
      table,
      description,
    };
  }

  /** @internal Whether it is for the loader, and not for the linker. */
  get isDynamic(): boolean {
    return !this.entries.target;
  }

  /** @internal Its types, without the trailing ones that do nothing. */
  get activeSteps(): RelocationKind[] {
    const steps = this.entries.steps(this.index);
    return steps.filter((step, i) => i === 0 || step.name !== "R_MIPS_NONE");
  }

  /** @internal The symbol and the addend, as in `printf - 4`. */
  get targetText(): string {
    const name = this.symbol?.demangled ?? "";
    const addend = this.addend ?? 0n;
    if (!name) return addendText(addend);
    if (addend === 0n) return name;
    return `${name} ${addend < 0n ? "-" : "+"} ${addendText(addend < 0n ? -addend : addend)}`;
  }

  /** @internal */
  protected get view(): Presenter["relocation"] {
    return this.file.presenter.relocation;
  }

  private get kind(): RelocationKind {
    return this.entries.kind(this.index);
  }
}
