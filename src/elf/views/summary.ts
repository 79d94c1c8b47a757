/** How a file shows itself: what it is, a map of it to scale, and its largest sections. */
import { counted, FixedListing, type Part } from "../../support/listing.js";
import { attempt, ElfError, ifIntact } from "../errors.js";
import type { ElfFile } from "../file.js";
import { hex } from "../format.js";
import type { Presenter } from "../presenter.js";
import { findProblems } from "../problems.js";
import { SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE, SHT_NOBITS } from "../reader.js";
import type { ElfSection } from "../section.js";
import { holdsRelocations } from "../table-directory.js";
import { type Bar, barsPart, type Category, type Stretch } from "./bars.js";
import { guardedParts, problemParts } from "./guards.js";
import { fileHexParts } from "./hex.js";
import { treemapParts } from "./sizes.js";

const CODE: Category = { name: "code", colour: 1, letter: "C" };
const CONSTANTS: Category = { name: "constants", colour: 2, letter: "K" };
const VARIABLES: Category = { name: "variables", colour: 0, letter: "V" };
const SYMBOLS: Category = { name: "symbols and names", colour: 3, letter: "S" };
const RELOCATIONS: Category = { name: "relocations", colour: 5, letter: "R" };
const OTHER: Category = { name: "debug and other", colour: 4, letter: "O" };
const HEADERS: Category = { name: "headers", colour: 6, letter: "H" };

const MOST_SEGMENTS = 16;
const LARGEST_SECTIONS = 6;

function categoryOf({ header, type }: ElfSection): Category {
  if (holdsRelocations(header)) return RELOCATIONS;
  if (/SYM|STRTAB|HASH|GNU_ver/.test(type)) return SYMBOLS;
  if (!(header.flags & SHF_ALLOC)) return OTHER;
  return header.flags & SHF_EXECINSTR ? CODE : header.flags & SHF_WRITE ? VARIABLES : CONSTANTS;
}

function headerStretches(file: ElfFile): Stretch[] {
  const { raw } = file.header;
  const count = (list: "sections" | "segments"): number => ifIntact(() => file[list].length) ?? 0;
  return [
    { label: "ELF header", start: 0, size: file.reader.header.bytes.length },
    {
      label: "program headers",
      start: Number(raw.e_phoff),
      size: count("segments") * raw.e_phentsize,
    },
    {
      label: "section headers",
      start: Number(raw.e_shoff),
      size: count("sections") * raw.e_shentsize,
    },
  ].map((stretch) => ({ ...stretch, category: HEADERS }));
}

function mapParts(file: ElfFile): Part[] {
  const stored = (file.hasSections ? file.sections.toArray() : []).filter(
    ({ header: { type }, offset, size }) =>
      type !== 0 && type !== SHT_NOBITS && size > 0 && offset + size <= file.size,
  );
  const stretches = stored.map((section) => ({
    start: section.offset,
    size: section.size,
    // Only what is wide enough to be drawn alone needs its name.
    label: stored.length < 1000 || section.size > file.size / 1000 ? section.name : "small part",
    category: categoryOf(section),
  }));
  const segments =
    ifIntact(() => file.segments.where(({ fileSize }) => fileSize > 0).toArray()) ?? [];
  const bars = segments
    .slice(0, MOST_SEGMENTS)
    .map(({ type, permissions, offset, fileSize }): Bar => {
      const label = `${type.replace("PT_", "").split(" ")[0]} ${permissions}`;
      const category =
        permissions[2] === "x" ? CODE : permissions[1] === "w" ? VARIABLES : CONSTANTS;
      return {
        label,
        isThin: true,
        stretches: [{ start: offset, size: fileSize, label, category }],
      };
    });
  const whole = { label: "file", stretches: [...stretches, ...headerStretches(file)] };
  const rest = segments.length - bars.length;
  const note = `${counted(rest, "more segment")} left out. Use .segments for the list.`;
  return [barsPart([whole, ...bars], file.size), ...(rest > 0 ? [{ note }] : [])];
}

function largestSections(file: ElfFile): Part[] {
  if (!file.hasSections) return [];
  const largest = file.sections
    .where(({ index, size }) => index > 0 && size > 0)
    .sortBy("size", "descending")
    .slice(0, LARGEST_SECTIONS);
  const columns = [
    { title: "largest sections", kind: "name" },
    { title: "bytes", kind: "number" },
    { title: "description", kind: "prose" },
  ] as const;
  return [{ table: { columns, rows: largest.map((s) => [s.name, s.size, s.description]) } }];
}

function kindOf(file: ElfFile): string {
  if (file.header.type !== "ET_DYN" || !ifIntact(() => file.dynamic))
    return file.header.description;
  const isProgram = ifIntact(
    () =>
      file.dynamic.find(({ tag, text }) => tag === "DT_FLAGS_1" && text.includes("DF_1_PIE")) ??
      (file.interpreter && !file.soname),
  );
  return isProgram ? "Position-independent executable" : "Shared library";
}

function loaderFacts(file: ElfFile): Part[] {
  const { entry, flags } = file.header;
  const facts: [string, () => string | undefined][] = [
    ["Entry point", () => (entry ? hex(entry) : undefined)],
    ["Flags", () => flags.join(", ")],
    ["Interpreter", () => file.interpreter],
    ["Known as", () => file.soname],
    ["Needs", () => file.needed.slice(0, 100).join(", ")],
    ["Build ID", () => file.buildId],
  ];
  return facts.flatMap(([label, read]) => {
    const value = ifIntact(read);
    return value ? [{ note: `${label}: ${value}` }] : [];
  });
}

function counts(file: ElfFile): string {
  const lists = ["sections", "segments", "symbols", "relocations", "notes"] as const;
  return lists
    .flatMap((list) => {
      const length = attempt(() => file[list].length);
      if (length instanceof ElfError) return [`damaged ${list}`];
      return length > 0 || list === "sections" ? [counted(length, list.slice(0, -1))] : [];
    })
    .join(" · ");
}

/** A program that runs with no loader and no operating system, as far as its file tells. */
function isFirmware(file: ElfFile): boolean {
  const { type, machine, osAbi } = file.header;
  if (type !== "ET_EXEC" || /^EM_(386|X86_64)$/.test(machine) || !/NONE|ARM|STANDALONE/.test(osAbi))
    return false;
  const namesSystem = (): boolean =>
    file.notes.find(
      (note) => note.type !== "NT_GNU_BUILD_ID" && note.type !== "NT_GNU_PROPERTY_TYPE_0",
    ) !== undefined;
  return ifIntact(() => file.dynamic.length === 0 && !file.interpreter && !namesSystem()) ?? false;
}

export function summaryParts(file: ElfFile): Part[] {
  const { bits, byteOrder, architecture } = file.header;
  const kind = `${kindOf(file)} for ${architecture}, ${bits}-bit, ${byteOrder}-endian`;
  const firmware = isFirmware(file);
  const layout = [...mapParts(file), ...largestSections(file)];
  return [
    { heading: file.name ?? "ELF file" },
    { text: `${kind} · ${counted(file.size, "byte")}` },
    ...(firmware ? guardedParts(() => treemapParts(file.sizes)) : []),
    { note: counts(file) },
    ...loaderFacts(file),
    ...problemParts(findProblems(file, false)),
    ...(firmware ? [{ folded: "The file, with what is not loaded", parts: layout }] : layout),
  ];
}

export const FILE_VIEW: Presenter["file"] = {
  parts: summaryParts,
  hex: (file, options) => new FixedListing(fileHexParts(file, options)),
};
