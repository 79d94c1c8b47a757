/** The members of an archive. */
import { counted } from "../../support/listing.js";
import type { ElfArchiveMember } from "../archive.js";
import { ifIntact } from "../errors.js";
import { hex } from "../format.js";
import type { Presenter } from "../presenter.js";
import { guardedParts } from "./guards.js";
import { listView } from "./list.js";
import { summaryParts } from "./summary.js";

function descriptionOf(member: ElfArchiveMember): string {
  const header = ifIntact(() => member.open().header);
  return header ? `${header.description} for ${header.architecture}` : "Not a readable ELF file";
}

export const MEMBER_VIEW: Presenter["member"] = {
  ...listView<ElfArchiveMember>([
    { title: "index", kind: "number", cell: ({ index }) => index },
    { title: "name", kind: "name", cell: ({ name }) => name },
    { title: "size", kind: "number", cell: ({ size }) => size },
    { title: "offset", kind: "number", cell: ({ offset }) => hex(offset) },
    { title: "description", kind: "prose", cell: descriptionOf },
  ]),
  parts(member) {
    const place = `Member ${member.index} of an archive, ${counted(member.size, "byte")}`;
    const note = `${place}. Use .open() for its tables, or .data for its bytes.`;
    return [...guardedParts(() => summaryParts(member.open())), { note }];
  },
};
