/** `ar` archives, such as static libraries, in the GNU and the BSD format. */
import { ElfError } from "./errors.js";
import { ElfFile } from "./file.js";
import { identify } from "./identify.js";
import { ElfList, type ListKind } from "./list.js";
import { Presented, type Presenter } from "./presenter.js";
import { partOf, type Source } from "./source.js";
import { textOf } from "./text.js";

const MAGIC = "!<arch>\n";
const HEADER_BYTES = 60;
const LONGEST_MEMBER_NAME = 4096;
/** The linker's index of symbols, under each of its names. */
const INDEX = /^(\/|\/SYM64\/|__\.SYMDEF.*)$/;

/** One file in an archive. */
export class ElfArchiveMember extends Presented {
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
    private readonly presenter: Presenter,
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
    return (this.opened ??= new ElfFile(this.source, this.name, this.presenter));
  }

  /** Plain data. */
  toJSON(): Record<string, unknown> {
    const { index, name, offset, size } = this;
    return { index, name, offset, size };
  }

  /** @internal */
  protected get view(): Presenter["member"] {
    return this.presenter.member;
  }
}

/** The members of an archive. */
export type ElfArchive = ElfList<ElfArchiveMember, "index" | "name" | "offset" | "size">;

const MEMBERS: ListKind<ElfArchiveMember> = {
  noun: "member",
  keys: ["index", "name", "offset", "size"],
  nameOf: ({ name }) => name,
};

export function isArchive(source: Source): boolean {
  return source.size >= MAGIC.length && textAt(source, 0, MAGIC.length) === MAGIC;
}

export function readArchive(
  source: Source,
  path: string | undefined,
  presenter: Presenter,
): ElfArchive {
  if (!isArchive(source)) {
    throw new ElfError(`${path ?? "This"} is not an ar archive: it is ${identify(source)}.`);
  }
  const members: ElfArchiveMember[] = [];
  try {
    for (const member of membersOf(source, presenter)) members.push(member);
    return ElfList.of(MEMBERS, presenter.member, members);
  } catch (error) {
    if (!(error instanceof ElfError) || members.length === 0) throw error;
    return ElfList.of(MEMBERS, presenter.member, members, [error]);
  }
}

function textAt(source: Source, offset: number, size: number): string {
  return textOf(source.read(offset, size));
}

function* membersOf(source: Source, presenter: Presenter): Generator<ElfArchiveMember> {
  let longNames: Uint8Array = new Uint8Array();
  for (let at = MAGIC.length, index = 0; at < source.size;) {
    let { name, start, size } = headerAt(source, at);
    at = start + size + (size % 2);
    if (name === "//") {
      longNames = source.read(start, size);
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
      presenter,
    );
  }
}

function longName(names: Uint8Array, offset: number): string {
  if (offset >= names.length) {
    throw new ElfError(`ar_name is /${offset}, beyond the archive's table of long names.`);
  }
  const rest = names.subarray(offset, offset + LONGEST_MEMBER_NAME);
  return textOf(rest).split("\n")[0];
}

function headerAt(source: Source, at: number): { name: string; start: number; size: number } {
  const start = at + HEADER_BYTES;
  const header = source.read(at, Math.min(HEADER_BYTES, source.size - at));
  const field = (from: number, to: number): string => textOf(header.subarray(from, to));
  if (field(58, 60) !== "`\n") {
    throw new ElfError(`ar_fmag is missing from the header at ${at}: it is truncated or damaged.`);
  }
  const size = field(48, 58).trim();
  if (!/^\d+$/.test(size) || start + Number(size) > source.size) {
    throw new ElfError(
      `ar_size of the member at ${at} is ${JSON.stringify(size)}, and ${source.size - start} ` +
        "bytes are left. The archive is truncated or damaged.",
    );
  }
  return { name: field(0, 16).trimEnd(), start, size: Number(size) };
}
