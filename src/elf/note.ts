/** Notes: small records for other tools, such as a build's fingerprint. */
import { alignUp } from "../support/integers.js";
import { EM_386, EM_AARCH64, EM_X86_64 } from "./constants/header.js";
import { type Meaning, unknown } from "./constants/names.js";
import { NOTE_TYPES, PROPERTY_BITS } from "./constants/notes.js";
import { attempt, ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";
import { hex, hexBytes } from "./format.js";
import { ElfItem } from "./item.js";
import { ElfList, type ListKind } from "./list.js";
import type { Presenter } from "./presenter.js";
import { NOTE, type Raw, readRecord } from "./records.js";
import { Words } from "./words.js";

const HEADER_BYTES = 12;
const SHOWN_BYTES = 64;
const SYSTEMS = ["Linux", "Hurd", "Solaris", "FreeBSD"];

/** One note. Its owner's name and its type together say what its contents mean. */
export class ElfNote extends ElfItem {
  /** @internal */
  constructor(
    /** The file that it is in. */
    readonly file: ElfFile,
    /** Its position among the file's notes. */
    readonly index: number,
    /** Who defines its type, such as "GNU". */
    readonly owner: string,
    /** Its contents, not a copy. */
    readonly data: Uint8Array,
    private readonly fields: Raw<typeof NOTE>,
    /** @internal Where its parts start in its section. */
    readonly place: { section?: number; start: number; ownerStart: number; dataStart: number },
  ) {
    super();
  }

  get raw(): Raw<typeof NOTE> {
    return this.fields;
  }

  /** Such as "NT_GNU_BUILD_ID". */
  get type(): string {
    return this.meaning.name;
  }

  /** What its type is for, in a few words. */
  get description(): string {
    return this.meaning.description;
  }

  /** Its contents, decoded if the type is known and otherwise in hexadecimal. */
  get text(): string {
    const { data, type } = this;
    const words = new Words(data, this.file.reader);
    if (type === "NT_GNU_BUILD_ID") return hexBytes(data.subarray(0, 1024), "");
    if (type === "NT_GNU_PROPERTY_TYPE_0") return this.properties(words).join(", ");
    if (/GOLD_VERSION|GO_BUILDID|PACKAGING/.test(type)) return words.string(0);
    if (type === "NT_GNU_ABI_TAG" && data.length >= 16) {
      const system = SYSTEMS[words.u32(0)] ?? hex(words.u32(0));
      return `${system} ${words.u32(4)}.${words.u32(8)}.${words.u32(12)}`;
    }
    return hexBytes(data.subarray(0, SHOWN_BYTES)) + (data.length > SHOWN_BYTES ? " …" : "");
  }

  toJSON(): Record<string, unknown> {
    const { index, owner, type, description, text } = this;
    return { index, owner, type, description, size: this.data.length, text };
  }

  /** @internal */
  protected get view(): Presenter["note"] {
    return this.file.presenter.note;
  }

  private get meaning(): Meaning {
    const { n_type } = this.raw;
    return NOTE_TYPES.get(this.owner)?.find(n_type) ?? unknown(n_type);
  }

  private properties(words: Words): string[] {
    const { machine, wordBytes } = this.file.reader;
    const processor = { [EM_386]: "x86", [EM_X86_64]: "x86", [EM_AARCH64]: "aarch64" }[machine];
    const texts = [];
    for (let at = 0; at + 8 <= words.bytes.length && texts.length < SHOWN_BYTES;) {
      const [type, size] = [words.u32(at), words.u32(at + 4)];
      const value = size >= 4 && at + 12 <= words.bytes.length ? words.u32(at + 8) : 0;
      const names = PROPERTY_BITS[`${processor}:${type.toString(16)}`];
      if (names && value < 2 ** names.length)
        texts.push(...names.filter((_, i) => value & (1 << i)));
      else texts.push(`${hex(type)} = ${hex(value)}`);
      at = alignUp(at + 8 + size, wordBytes);
    }
    return texts;
  }
}

/** A list of notes. `get` takes a type, such as "NT_GNU_BUILD_ID". */
export type ElfNoteList = ElfList<ElfNote, "index" | "owner" | "type">;

const NOTES: ListKind<ElfNote> = {
  noun: "note",
  keys: ["index", "owner", "type"],
  constants: { type: () => [...new Set([...NOTE_TYPES.values()].flatMap(({ all }) => all))] },
  nameOf: ({ type }) => type,
};

interface Container {
  readonly label: string;
  readonly section?: number;
  readonly alignment: number;
  words(): Words;
}

function containersOf(file: ElfFile): Container[] {
  if (file.hasSections) {
    return file.sections.where({ type: "SHT_NOTE" }).map(({ index, alignment, header }) => ({
      label: `section ${index}`,
      section: index,
      alignment,
      words: () => file.reader.words(header),
    }));
  }
  return file.segments.where({ type: "PT_NOTE" }).map((segment) => ({
    label: `segment ${segment.index}`,
    alignment: segment.alignment,
    words: () => segment.words,
  }));
}

export function readNotes(file: ElfFile): ElfNoteList {
  const notes: ElfNote[] = [];
  let room = file.size;
  const readAll = ({ label, section, alignment, words: read }: Container): void => {
    const words = read();
    const step = alignment === 8 ? 8 : 4;
    room -= words.bytes.length;
    if (room < 0) throw new ElfError(`The size of ${label} makes its notes overlap others.`);
    for (let at = 0; at + HEADER_BYTES <= words.bytes.length;) {
      const raw = readRecord(NOTE, words, at);
      const start = alignUp(at + HEADER_BYTES + raw.n_namesz, step);
      const end = start + raw.n_descsz;
      if (raw.n_descsz > 0 ? end > words.bytes.length : start - step >= words.bytes.length) {
        throw new ElfError(`n_namesz and n_descsz of the note at ${at} overrun ${label}.`);
      }
      const owner = words.string(at + HEADER_BYTES, raw.n_namesz);
      const place = { section, start: at, ownerStart: at + HEADER_BYTES, dataStart: start };
      notes.push(
        new ElfNote(file, notes.length, owner, words.bytes.subarray(start, end), raw, place),
      );
      at = alignUp(end, step);
    }
  };
  const results = containersOf(file).map((container) => attempt(() => readAll(container)));
  const problems = results.filter((result) => result instanceof ElfError);
  if (notes.length === 0 && problems.length > 0) throw problems[0];
  return ElfList.of(NOTES, file.presenter.note, notes, problems);
}
