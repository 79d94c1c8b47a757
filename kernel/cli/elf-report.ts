/** Puts together what `patchlab elf` prints. */
import { escapeHtml } from "../../src/support/bundle.js";
import { FixedListing, type Listing } from "../../src/support/listing.js";
import { printable } from "../../src/support/table-cells.js";
import { isArchive } from "../../src/elf/archive.js";
import { ElfError } from "../../src/elf/errors.js";
import type { ElfFile } from "../../src/elf/file.js";
import { hexBytes } from "../../src/elf/format.js";
import { ElfList } from "../../src/elf/list.js";
import { openArchive, openElf } from "../../src/elf/open.js";
import { findProblems } from "../../src/elf/problems.js";
import type { ElfSection } from "../../src/elf/section.js";
import { openSource } from "../../src/elf/source.js";

/** The title of each table that has an option, by the name of both the option and the list. */
const TABLES = {
  header: "",
  sections: "Sections",
  segments: "Segments",
  symbols: "Symbols",
  dynamicSymbols: "Dynamic symbols",
  functions: "Functions",
  objects: "Objects",
  relocations: "Relocations",
  dynamic: "Dynamic section",
  notes: "Notes",
};
type TableName = keyof typeof TABLES;
const REPEATS: readonly TableName[] = ["dynamicSymbols", "functions", "objects"];
const FILE_OPTIONS = "all check disassemble hex strings sizes diff lines flowGraph".split(" ");

export interface ElfRequest extends Partial<
  Record<TableName | "all" | "check" | "sizes" | "lines", boolean>
> {
  readonly diff?: string;
  readonly flowGraph?: string[];
  readonly disassemble?: string[];
  readonly hex?: string[];
  readonly strings?: string[];
  readonly member?: string;
  readonly where?: string[];
  readonly sort?: string;
  readonly descending?: boolean;
  readonly limit?: number;
  readonly demangle: boolean;
  readonly format: "text" | "markdown" | "html" | "json";
}

type AnyList = ElfList<Record<string, unknown>, string>;

type Printable = Listing & { readonly problems?: readonly ElfError[] };

/** One thing to print. It is read late, so that a damaged table does not hide the others. */
interface Topic {
  readonly key: string;
  readonly title: string;
  read(): Printable | Promise<Printable>;
  json?(): unknown;
}

function conditionOf(text: string): [field: string, wanted: unknown] {
  const [, field, value] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (!field) throw new Error(`--where takes FIELD=VALUE, such as type=FUNC, but got "${text}".`);
  const pattern = /^\/(.*)\/(i?)$/s.exec(value);
  if (pattern) return [field, new RegExp(pattern[1], pattern[2])];
  const isText = /^(name|demangled|type|tag|flags|text|owner|table|file)$/.test(field);
  const parse = (word: string): unknown => {
    if (isText) return word;
    if (word === "true" || word === "false") return word === "true";
    if (!/^(-?\d+|0x[\da-f]+)$/i.test(word)) return word;
    return Number.isSafeInteger(Number(word)) ? Number(word) : BigInt(word);
  };
  return [field, value.split(",").map(parse)];
}

function narrowed(list: AnyList, { where = [], sort, descending }: ElfRequest): AnyList {
  for (const [field, wanted] of where.map(conditionOf)) list = list.where({ [field]: wanted });
  return sort ? list.sortBy(sort, descending ? "descending" : "ascending") : list;
}

/** Sizes show as a summary, unless the request picks rows: those are then rows of their symbols. */
function sizeTopics(elf: ElfFile, { sizes, diff, where, sort, limit }: ElfRequest): Topic[] {
  if (!sizes && diff === undefined) return [];
  const picksRows = where !== undefined || sort !== undefined || limit !== undefined;
  const read = (): Listing => {
    const measured = diff === undefined ? elf.sizes : elf.sizes.diff(openElf(diff).sizes);
    return picksRows ? measured.symbols : measured;
  };
  return [{ key: diff === undefined ? "sizes" : "diff", title: "", read }];
}

function topicsOf(elf: ElfFile, request: ElfRequest): Topic[] {
  const section = (name: string): ElfSection =>
    elf.sections.get(/^\d+$/.test(name) ? Number(name) : name);
  const topics: Topic[] = [
    ...(Object.keys(TABLES) as TableName[])
      .filter((key) => request[key] || (request.all && !REPEATS.includes(key)))
      .map((key) => ({ key, title: TABLES[key], read: () => elf[key] })),
    ...sizeTopics(elf, request),
    ...(request.lines
      ? [{ key: "lines", title: "Line table", read: async () => (await elf.lineTable()).rows }]
      : []),
    ...(request.flowGraph ?? []).map((name) => ({
      key: `flowGraph ${name}`,
      title: "",
      read: () => elf.symbols.get(name).flowGraph(),
    })),
    ...(request.disassemble ?? []).map((name) => ({
      key: `disassemble ${name}`,
      title: "",
      read: () => elf.symbols.get(name).disassemble({ limit: request.limit ?? Infinity }),
    })),
    ...(request.hex ?? []).map((name) => ({
      key: `hex ${name}`,
      title: `Bytes of ${name}`,
      read: () => section(name).hex({ length: 16 * (request.limit ?? Infinity) }),
      json: () => hexBytes(section(name).data.subarray(0, 2 ** 20), ""),
    })),
    ...(request.strings ?? []).map((name) => ({
      key: `strings ${name}`,
      title: `Strings of ${name}`,
      read: () => section(name).strings,
    })),
  ];
  if (topics.length === 0 && (request.where || request.sort)) {
    throw new Error("--where and --sort need a table to work on, such as --symbols.");
  }
  return topics.length > 0 ? topics : [{ key: "file", title: "", read: () => elf }];
}

function written(listing: Listing, { format, limit = Infinity, demangle }: ElfRequest): string {
  const shown =
    listing instanceof ElfList
      ? new FixedListing(listing.tableParts(limit, "Raise --limit for more.", demangle))
      : listing;
  if (format === "html") return shown.toHtml();
  return format === "markdown" ? shown.toMarkdown() : shown.toText();
}

function page(title: string, body: string): string {
  const head = `<meta charset="utf-8"><meta name="color-scheme" content="light dark">`;
  return `<!doctype html>\n${head}<title>${escapeHtml(title)}</title>\n${body}`;
}

/** The archive's members if it is one and none is named; otherwise the ELF file. */
function open(path: string, request: ElfRequest): { elf?: ElfFile; topics: Topic[] } {
  const { member } = request;
  if (member === undefined && isArchive(openSource(path).source)) {
    const options = [...Object.keys(TABLES), ...FILE_OPTIONS];
    if (options.some((option) => option in request)) {
      throw new Error(`${path} is an archive. Choose one of its files with --member NAME.`);
    }
    return { topics: [{ key: "members", title: "Members", read: () => openArchive(path) }] };
  }
  const elf = member === undefined ? openElf(path) : openArchive(path).get(member).open();
  return { elf, topics: topicsOf(elf, request) };
}

/** What to print, and the message of each problem that was met on the way. */
export async function report(
  path: string,
  request: ElfRequest,
): Promise<{ output: string; problems: string[] }> {
  const { elf, topics } = open(path, request);
  const isSummary = topics[0].key === "file";
  const problems = elf && (isSummary || request.check) ? findProblems(elf, !!request.check) : [];
  const texts: string[] = [];
  const data: Record<string, unknown> = {};
  for (const { key, title, read, json } of topics) {
    try {
      let listing = await read();
      if (key !== "file") problems.push(...(listing.problems ?? []));
      if (listing instanceof ElfList) listing = narrowed(listing, request);
      if (request.format === "json") {
        const limited = listing instanceof ElfList ? listing.slice(0, request.limit) : listing;
        data[key] = json ? json() : JSON.parse(JSON.stringify(limited));
        continue;
      }
      const heading = title ? [written(new FixedListing([{ heading: title }]), request)] : [];
      const gap = request.format === "markdown" ? "\n\n" : "\n";
      texts.push([...heading, written(listing, request)].join(gap));
    } catch (error) {
      if (!(error instanceof ElfError)) throw error;
      problems.push(error);
    }
  }
  const body = request.format === "json" ? JSON.stringify(data, undefined, 2) : texts.join("\n\n");
  return {
    output: request.format === "html" ? page(path, body) : body,
    problems: [...new Set(problems.map(({ message }) => printable(message)))],
  };
}
