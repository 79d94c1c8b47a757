/** `ar` archives, such as static libraries, in the GNU and the BSD format. */
import { counted, Listing, type Part } from "../support/listing.js";
import { ElfError, ifIntact } from "./errors.js";
import { ElfFile } from "./file.js";
import { asBuffer, hex } from "./format.js";
import { identify } from "./identify.js";
import { guardedParts } from "./item.js";
import { ElfList, type ListKind } from "./list.js";
import { type ElfInput, openSource, partOf, type Source } from "./source.js";
import { summaryParts } from "./views/summary.js";

const MAGIC = "!<arch>\n";
const HEADER_BYTES = 60;
const LONGEST_MEMBER_NAME = 4096;
/** The linker's index of symbols, under each of its names. */
const INDEX = /^(\/|\/SYM64\/|__\.SYMDEF.*)$/;

/** One file in an archive. */
export class ElfArchiveMember extends Listing {
  private opened: ElfFile | undefined;

  /** @internal */
  constructor(
    /** Its position among the members. */
    readonly index: number,
    /** Its file name. */
    readonly name: string,
    /** Where its contents start in the archive. */
    readonly offset: number,
    private readonly source: Source,
  ) {
    super();
  }

  /** Its size in bytes. */
  get size(): number {
    return this.source.size;
  }

  /** Its bytes, not a copy. */
  get data(): Uint8Array {
    return this.source.read(0, this.size);
  }

  /** Opens it as an ELF file. Throws an `ElfError` if it is none. */
  open(): ElfFile {
    return (this.opened ??= new ElfFile(this.source, this.name));
  }

  /** Plain data. */
  toJSON(): Record<string, unknown> {
    const { index, name, offset, size } = this;
    return { index, name, offset, size };
  }

  /** @internal */
  get description(): string {
    const header = ifIntact(() => this.open().header);
    return header ? `${header.description} for ${header.architecture}` : "Not a readable ELF file";
  }

  protected parts(): Part[] {
    const place = `Member ${this.index} of an archive, ${counted(this.size, "byte")}`;
    const note = `${place}. Use .open() for its tables, or .data for its bytes.`;
    return [...guardedParts(() => summaryParts(this.open())), { note }];
  }
}

/** The members of an archive. */
export type ElfArchive = ElfList<ElfArchiveMember, "index" | "name" | "offset" | "size">;

const MEMBERS: ListKind<ElfArchiveMember> = {
  noun: "member",
  keys: ["index", "name", "offset", "size"],
  nameOf: ({ name }) => name,
  columns: [
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "name", kind: "name", cell: ({ name }) => name },
    { title: "size", kind: "number", cell: ({ size }) => size },
    { title: "offset", kind: "number", cell: ({ offset }) => hex(offset) },
    { title: "description", kind: "prose", cell: ({ description }) => description },
  ],
};

export function isArchive(source: Source): boolean {
  return source.size >= MAGIC.length && textAt(source, 0, MAGIC.length) === MAGIC;
}

/**
 * Lists the members of an `ar` archive, such as a static library.
 *
 * ```ts
 * openArchive("libm.a").get("sin.o").open().functions;
 * ```
 */
export function openArchive(input: ElfInput): ElfArchive {
  const { source, path = "This" } = openSource(input);
  if (!isArchive(source)) {
    throw new ElfError(`${path} is not an ar archive: it is ${identify(source)}.`);
  }
  const members: ElfArchiveMember[] = [];
  try {
    for (const member of membersOf(source)) members.push(member);
    return ElfList.of(MEMBERS, members);
  } catch (error) {
    if (!(error instanceof ElfError) || members.length === 0) throw error;
    return ElfList.of(MEMBERS, members, [error]);
  }
}

function textAt(source: Source, offset: number, size: number): string {
  return asBuffer(source.read(offset, size)).toString();
}

function* membersOf(source: Source): Generator<ElfArchiveMember> {
  let longNames: Buffer = Buffer.alloc(0);
  for (let at = MAGIC.length, index = 0; at < source.size;) {
    let { name, start, size } = headerAt(source, at);
    at = start + size + (size % 2);
    if (name === "//") {
      longNames = asBuffer(source.read(start, size));
      continue;
    }
    if (/^#1\/\d+$/.test(name)) {
      // BSD puts a long name in front of the contents.
      const length = Math.min(Number(name.slice(3)), size);
      [name] = textAt(source, start, Math.min(length, LONGEST_MEMBER_NAME)).split("\0");
      start += length;
      size -= length;
    }
    if (INDEX.test(name)) continue;
    if (/^\/\d+$/.test(name)) name = longName(longNames, Number(name.slice(1)));
    yield new ElfArchiveMember(
      index++,
      name.replace(/\/$/, ""),
      start,
      partOf(source, start, size),
    );
  }
}

function longName(names: Buffer, offset: number): string {
  if (offset >= names.length) {
    throw new ElfError(`ar_name is /${offset}, beyond the archive's table of long names.`);
  }
  const rest = names.subarray(offset, offset + LONGEST_MEMBER_NAME);
  return rest.toString("utf8", 0, rest.includes("\n") ? rest.indexOf("\n") : rest.length);
}

function headerAt(source: Source, at: number): { name: string; start: number; size: number } {
  const start = at + HEADER_BYTES;
  const header = asBuffer(source.read(at, Math.min(HEADER_BYTES, source.size - at)));
  if (header.toString("latin1", 58) !== "`\n") {
    throw new ElfError(`ar_fmag is missing from the header at ${at}: it is truncated or damaged.`);
  }
  const size = header.toString("latin1", 48, 58).trim();
  if (!/^\d+$/.test(size) || start + Number(size) > source.size) {
    throw new ElfError(
      `ar_size of the member at ${at} is ${JSON.stringify(size)}, and ${source.size - start} ` +
        "bytes are left. The archive is truncated or damaged.",
    );
  }
  return { name: header.toString("utf8", 0, 16).trimEnd(), start, size: Number(size) };
}
