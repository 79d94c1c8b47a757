/** Sections: their table, and one section with the start of its contents. */
import { counted, FixedListing, type Part } from "../../support/listing.js";
import { SECTION_FLAGS, SECTION_TYPES, SHF_STRINGS } from "../constants/sections.js";
import { hex } from "../format.js";
import type { ElfGroup } from "../group.js";
import type { Presenter } from "../presenter.js";
import { SHT_STRTAB } from "../reader.js";
import { SECTION } from "../records.js";
import type { ElfSection } from "../section.js";
import type { ElfString } from "../strings.js";
import { holdsRelocations, holdsSymbols } from "../table-directory.js";
import { guardedParts } from "./guards.js";
import { hexParts } from "./hex.js";
import { listView } from "./list.js";
import { fieldTable, type RecordStyle, recordView } from "./record.js";
import { nameCell } from "./symbol.js";

const PREVIEW_ROWS = 16;

const STYLE: RecordStyle<ElfSection> = {
  layout: SECTION,
  title: ({ index, name }) => `Section ${index}: ${name}`,
  interpret({ header, file, name, raw }, field) {
    const sectionName = (index: number): string | undefined => file.sections.at(index)?.name;
    switch (field) {
      case "sh_name":
        return name;
      case "sh_type":
        return [SECTION_TYPES.of(header.type, file.reader.machine)];
      case "sh_flags":
        return SECTION_FLAGS.bits(raw.sh_flags, file.reader.machine);
      case "sh_link":
        return sectionName(header.link);
      case "sh_info":
        return holdsRelocations(header) ? sectionName(header.info) : undefined;
      default:
        return undefined;
    }
  },
};

function groupParts({ signature, isComdat, members }: ElfGroup): Part[] {
  const rule = isComdat
    ? "A COMDAT group: of all those with this signature, the linker keeps one."
    : "The linker keeps or drops these sections together.";
  return [
    { text: [{ text: "Signature: " }, ...nameCell(signature, true)] },
    { note: rule },
    ...members.tableParts(PREVIEW_ROWS, "Use .group.members for the list."),
  ];
}

function preview(section: ElfSection): Part[] {
  const { header, group } = section;
  if (group) return groupParts(group);
  const start = (list: "symbols" | "relocations" | "strings"): Part[] =>
    section[list].tableParts(PREVIEW_ROWS, `Use .${list} for the list.`);
  if (holdsSymbols(header)) return start("symbols");
  if (holdsRelocations(header)) return start("relocations");
  const isText = header.type === SHT_STRTAB || (header.flags & SHF_STRINGS) !== 0;
  if (isText) return start("strings");
  const size = header.type === 0 ? 0 : section.contentSize;
  return hexParts({ section, start: 0, size }, { length: 16 * PREVIEW_ROWS });
}

export const SECTION_VIEW: Presenter["section"] = {
  ...recordView(STYLE),
  ...listView<ElfSection>([
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "name", kind: "name", cell: ({ name }) => name },
    { title: "type", cell: ({ type }) => type },
    { title: "description", kind: "prose", cell: ({ description }) => description },
    {
      title: "address",
      kind: "number",
      hint: SECTION.sh_addr[1],
      optional: true,
      cell: ({ address }) => (address ? hex(address) : ""),
    },
    { title: "offset", kind: "number", hint: SECTION.sh_offset[1], cell: (s) => hex(s.offset) },
    { title: "size", kind: "number", hint: SECTION.sh_size[1], cell: ({ size }) => size },
    {
      title: "flags",
      hint: SECTION.sh_flags[1],
      cell: ({ raw, file }) =>
        SECTION_FLAGS.bits(raw.sh_flags, file.reader.machine).map(({ name, description }, i) => ({
          text: (i > 0 ? " " : "") + name.replace("SHF_", ""),
          hint: description,
        })),
    },
    { title: "align", kind: "number", hint: SECTION.sh_addralign[1], cell: (s) => s.alignment },
  ]),
  parts(section) {
    const { type, description, size, flags, isCompressed } = section;
    const facts = [type, description, counted(size, "byte"), ...flags];
    if (isCompressed) facts.push("shown expanded");
    return [
      { heading: STYLE.title(section) },
      { text: facts.join(" · ") },
      ...guardedParts(() => preview(section)),
      { folded: "Section header", parts: [fieldTable(STYLE, section)] },
    ];
  },
  hex: (section, options) =>
    new FixedListing(hexParts({ section, start: 0, size: section.contentSize }, options)),
};

export const STRING_VIEW = listView<ElfString>([
  { title: "offset", kind: "number", cell: ({ offset }) => offset },
  { title: "text", kind: "name", cell: ({ text }) => text },
]);
