/** The views of everything in an ELF file. */
import type { Presenter } from "../presenter.js";
import { MEMBER_VIEW } from "./archive.js";
import { DISASSEMBLY_VIEW } from "./code.js";
import { HEADER_VIEW } from "./header.js";
import { DYNAMIC_ENTRY_VIEW, NOTE_VIEW, SEGMENT_VIEW } from "./loader.js";
import { RELOCATION_VIEW } from "./relocation.js";
import { SECTION_VIEW, STRING_VIEW } from "./section.js";
import { SIZE_VIEWS } from "./sizes.js";
import { LINE_ROW_VIEW, LINE_TABLE_VIEW } from "./source.js";
import { FILE_VIEW } from "./summary.js";
import { SYMBOL_VIEW } from "./symbol.js";

export const PRESENTER: Presenter = {
  file: FILE_VIEW,
  header: HEADER_VIEW,
  section: SECTION_VIEW,
  segment: SEGMENT_VIEW,
  symbol: SYMBOL_VIEW,
  relocation: RELOCATION_VIEW,
  dynamicEntry: DYNAMIC_ENTRY_VIEW,
  note: NOTE_VIEW,
  string: STRING_VIEW,
  member: MEMBER_VIEW,
  disassembly: DISASSEMBLY_VIEW,
  lineTable: LINE_TABLE_VIEW,
  lineRow: LINE_ROW_VIEW,
  ...SIZE_VIEWS,
  loadFlowGraph: async () => (await import("./flow-graph.js")).loadFlowGraphView(),
};
