/** What the loader reads: segments, the dynamic section and notes. */
import { SEGMENT_FLAGS } from "../constants/segments.js";
import type { ElfDynamicEntry } from "../dynamic.js";
import { hex } from "../format.js";
import type { ElfNote } from "../note.js";
import type { Presenter } from "../presenter.js";
import { DYNAMIC_ENTRY, NOTE, SEGMENT } from "../records.js";
import { type ElfSegment, listedSections } from "../segment.js";
import { listView } from "./list.js";
import { recordView } from "./record.js";

const NAMED_SECTIONS = 24;

function sectionNames(segment: ElfSegment): string | undefined {
  const sections = listedSections(segment);
  const names = sections?.slice(0, NAMED_SECTIONS).map(({ name }) => name);
  const rest = (sections?.length ?? 0) - NAMED_SECTIONS;
  return names && names.join(" ") + (rest > 0 ? ` and ${rest} more` : "");
}

export const SEGMENT_VIEW: Presenter["segment"] = {
  ...recordView<ElfSegment>({
    layout: SEGMENT,
    title: ({ index, type }) => `Segment ${index}: ${type}`,
    interpret(segment, field) {
      if (field === "p_type") return [{ name: segment.type, description: segment.description }];
      if (field === "p_offset") return sectionNames(segment);
      return field === "p_flags" ? SEGMENT_FLAGS.bits(segment.raw.p_flags) : undefined;
    },
  }),
  ...listView<ElfSegment>([
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "type", cell: ({ type }) => type },
    { title: "description", kind: "prose", cell: ({ description }) => description },
    { title: "flags", hint: SEGMENT.p_flags[1], cell: ({ permissions }) => permissions },
    { title: "offset", kind: "number", hint: SEGMENT.p_offset[1], cell: (s) => hex(s.offset) },
    { title: "address", kind: "number", hint: SEGMENT.p_vaddr[1], cell: (s) => hex(s.address) },
    {
      title: "physical",
      kind: "number",
      hint: SEGMENT.p_paddr[1],
      optional: true,
      cell: (s) => (s.physicalAddress === s.address ? "" : hex(s.physicalAddress)),
    },
    { title: "in file", kind: "number", hint: SEGMENT.p_filesz[1], cell: (s) => s.fileSize },
    { title: "in memory", kind: "number", hint: SEGMENT.p_memsz[1], cell: (s) => s.memorySize },
    { title: "sections", kind: "prose", optional: true, cell: sectionNames },
  ]),
};

export const DYNAMIC_ENTRY_VIEW: Presenter["dynamicEntry"] = {
  ...recordView<ElfDynamicEntry>({
    layout: DYNAMIC_ENTRY,
    title: ({ index, tag }) => `Dynamic entry ${index}: ${tag}`,
    interpret: (entry, field) =>
      field === "d_tag"
        ? [{ name: entry.tag, description: entry.description }]
        : (entry.flags ?? entry.text),
  }),
  ...listView<ElfDynamicEntry>([
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "tag", cell: ({ tag }) => tag },
    { title: "value", kind: "name", cell: ({ text }) => text },
    { title: "description", kind: "prose", cell: ({ description }) => description },
  ]),
};

export const NOTE_VIEW: Presenter["note"] = {
  ...recordView<ElfNote>({
    layout: NOTE,
    title: ({ index, type }) => `Note ${index}: ${type}`,
    interpret(note, field) {
      if (field === "n_type") return [{ name: note.type, description: note.description }];
      return field === "n_namesz" ? note.owner : note.text;
    },
  }),
  ...listView<ElfNote>([
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "owner", kind: "name", cell: ({ owner }) => owner },
    { title: "type", cell: ({ type }) => type },
    { title: "description", kind: "prose", cell: ({ description }) => description },
    { title: "contents", kind: "name", cell: ({ text }) => text },
  ]),
};
