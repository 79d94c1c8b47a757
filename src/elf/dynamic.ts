/** The dynamic section: what a program or a library tells the dynamic loader. */
import { DYNAMIC_FLAGS, DYNAMIC_FLAGS_1, DYNAMIC_TAGS } from "./constants/dynamic.js";
import type { Meaning } from "./constants/names.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import { ElfItem } from "./item.js";
import { ElfList, type ListKind } from "./list.js";
import type { Presenter } from "./presenter.js";
import { DYNAMIC_ENTRY, type Raw, readRecord } from "./records.js";
import type { Words } from "./words.js";

const NAMING = /^DT_(NEEDED|SONAME|RPATH|RUNPATH|AUXILIARY|FILTER|CONFIG|(DEP)?AUDIT)$/;
const COUNTING = /(SZ|ENT|NUM|COUNT|NO|VERSION|GOTSYM)$/;

/** One tag of the dynamic section, with its value. */
export class ElfDynamicEntry extends ElfItem {
  /** Such as "DT_NEEDED". */
  readonly tag: string;
  /** A number, an address, or the offset of a name. */
  readonly value: bigint;
  /** What the tag says, in a few words. */
  readonly description: string;

  /** @internal */
  constructor(
    /** The file that it is in. */
    readonly file: ElfFile,
    /** Its position in the dynamic section. */
    readonly index: number,
    private readonly fields: Raw<typeof DYNAMIC_ENTRY>,
  ) {
    super();
    const meaning = DYNAMIC_TAGS.of(Number(fields.d_tag), file.reader.machine);
    this.tag = meaning.name;
    this.description = meaning.description;
    this.value = fields.d_val;
  }

  get raw(): Raw<typeof DYNAMIC_ENTRY> {
    return this.fields;
  }

  /** The value as it is meant: a name, flags, a count or an address. */
  get text(): string {
    const { tag, value, flags } = this;
    if (NAMING.test(tag)) return this.file.tables.dynamicNames.name(Number(value), "d_val");
    if (flags) return flags.map(({ name }) => name).join(" ");
    if (tag === "DT_PLTREL") return DYNAMIC_TAGS.of(Number(value)).name;
    return COUNTING.test(tag) ? String(value) : hex(value);
  }

  toJSON(): Record<string, unknown> {
    const { index, tag, text, description } = this;
    return { index, tag, value: hex(this.value), text, description };
  }

  /** @internal The flags that its value stands for, if it does. */
  get flags(): Meaning[] | undefined {
    if (this.tag === "DT_FLAGS") return DYNAMIC_FLAGS.bits(this.value);
    return this.tag === "DT_FLAGS_1" ? DYNAMIC_FLAGS_1.bits(this.value) : undefined;
  }

  /** @internal */
  protected get view(): Presenter["dynamicEntry"] {
    return this.file.presenter.dynamicEntry;
  }
}

/** The entries of the dynamic section. `get` takes a tag, such as "DT_SONAME". */
export type ElfDynamicList = ElfList<ElfDynamicEntry, "index" | "tag" | "value" | "text">;

const ENTRIES: ListKind<ElfDynamicEntry> = {
  noun: "dynamic entry",
  plural: "dynamic entries",
  keys: ["index", "tag", "value", "text"],
  constants: { tag: () => DYNAMIC_TAGS.all },
  nameOf: ({ tag }) => tag,
};

/** The entries up to and with the first DT_NULL. */
export function readDynamic(file: ElfFile): ElfDynamicList {
  const words = contentsOf(file);
  const size = 2 * file.reader.wordBytes;
  let count = 0;
  while (words && (count + 1) * size <= words.bytes.length) {
    if (words.word(count++ * size) === 0) break;
  }
  return new ElfList(
    ENTRIES,
    file.presenter.dynamicEntry,
    count,
    (index) => new ElfDynamicEntry(file, index, readRecord(DYNAMIC_ENTRY, words!, index * size)),
  );
}

/** A file of debug information has the segment too, but its section says that it is empty. */
function contentsOf(file: ElfFile): Words | undefined {
  if (!file.hasSections) return file.segments.find(({ type }) => type === "PT_DYNAMIC")?.words;
  const section = file.sections.find(({ type }) => type === "SHT_DYNAMIC");
  return section && file.reader.words(section.header);
}
