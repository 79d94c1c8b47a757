/** String tables: the names of sections, symbols and libraries. */
import { platform } from "../support/platform.js";
import { attempt, ElfError } from "./errors.js";
import { ElfList, type ListKind } from "./list.js";
import type { ListView } from "./presenter.js";
import { type ElfReader, labelOf, type SectionHeader, SHT_STRTAB } from "./reader.js";
import { LONGEST_NAME, type Words } from "./words.js";

const MANY_NAMES = 500;
const LARGEST_TEXT = 2 ** 27;

/** The whole table, if each byte is a character and each name ends within the limit. */
function wholeText(words: Words | undefined): string | undefined {
  const bytes = words?.bytes;
  if (!bytes || bytes.length > LARGEST_TEXT || bytes.at(-1) !== 0) return undefined;
  for (let at = 0; at < bytes.length; at += LONGEST_NAME / 2) {
    if (bytes.indexOf(0, at) - at > LONGEST_NAME / 2) return undefined;
  }
  return platform.codecs.isAscii(bytes) ? platform.codecs.latin1(bytes) : undefined;
}

/** Gives names out of one string table. A name that cannot be read says why, in angle brackets. */
export class NameTable {
  /** Why no name can be read, if none can. */
  readonly problem: ElfError | undefined;
  private readonly words: Words | undefined;
  private text: string | undefined = undefined;
  private lookUps = 0;

  /** @param field The field that holds `index`, for errors. */
  constructor(reader: ElfReader, headers: readonly SectionHeader[], index: number, field: string) {
    const words = attempt(() => {
      if (headers[index]?.type === SHT_STRTAB) return reader.words(headers[index]);
      throw new ElfError(`${field} is ${index}, which is not the index of a string table.`);
    });
    if (words instanceof ElfError) this.problem = words;
    else this.words = words;
  }

  /** The string table that a section links to. */
  static of(reader: ElfReader, headers: readonly SectionHeader[], user: SectionHeader): NameTable {
    const field = `${user.tag ? "DT_STRTAB" : "sh_link"} of ${labelOf(user)}`;
    return new NameTable(reader, headers, user.link, field);
  }

  has(offset: number): boolean {
    return offset === 0 || offset < (this.words?.bytes.length ?? 0);
  }

  name(offset: number, field: string): string {
    if (!this.has(offset)) return `<${field} ${offset} is outside the string table>`;
    // The first names are decoded singly. For many, parts of one string are quicker and smaller.
    if (++this.lookUps === MANY_NAMES) this.text = wholeText(this.words);
    if (this.text === undefined) return this.words?.string(offset) ?? "";
    return this.text.slice(offset, this.text.indexOf("\0", offset));
  }
}

/** One string in a section. */
export interface ElfString {
  /** Where it starts in the section. */
  readonly offset: number;
  /** The string, without its closing zero byte. */
  readonly text: string;
  /** Its offset and text, as plain data. */
  toJSON(): { offset: number; text: string };
}

/** The strings in a section. */
export type ElfStringList = ElfList<ElfString, "offset" | "text">;

const STRINGS: ListKind<ElfString> = {
  noun: "string",
  keys: ["offset", "text"],
  nameOf: ({ text }) => text,
};

/** Every run of bytes that are not zero. */
export function stringsIn(words: Words, view: ListView<ElfString>): ElfStringList {
  const { bytes } = words;
  const starts: number[] = [];
  for (let at = 0; at < bytes.length; at++) if (bytes[at] && !bytes[at - 1]) starts.push(at);
  return new ElfList(STRINGS, view, starts.length, (position) => {
    const entry = { offset: starts[position], text: words.string(starts[position]) };
    return Object.defineProperty(entry, "toJSON", { value: () => ({ ...entry }) }) as ElfString;
  });
}
