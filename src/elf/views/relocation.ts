/** Relocations: their table, and one relocation with its formula. */
import { LINE_BREAK } from "../../support/table-cells.js";
import { addendText, hex } from "../format.js";
import { isUnderstood } from "../machines/field.js";
import { legendOf } from "../machines/index.js";
import type { Presenter } from "../presenter.js";
import { RELOCATION } from "../records.js";
import type { ElfRelocation } from "../relocation.js";
import { guardedCell } from "./guards.js";
import { type ListColumn, listView } from "./list.js";
import { fieldTable, type RecordStyle, recordView } from "./record.js";
import { nameCell } from "./symbol.js";

const STYLE: RecordStyle<ElfRelocation> = {
  layout: RELOCATION,
  title: ({ index, table }) => `Relocation ${index} of ${table}`,
  interpret(relocation, field) {
    if (field === "r_offset") return relocation.section && `In ${relocation.section.name}`;
    if (field !== "r_info") return undefined;
    const { symbol } = relocation;
    const named = symbol?.index
      ? [{ name: symbol.name, description: `Symbol ${symbol.index}` }]
      : [];
    return [...named, ...relocation.activeSteps];
  },
};

const COLUMNS: ListColumn<ElfRelocation>[] = [
  { title: "index", kind: "number", hint: "Its position in its table", cell: (r) => r.index },
  {
    title: "symbol",
    kind: "name",
    cell: (r, demangle) => r.symbol && nameCell(r.symbol, demangle),
  },
  {
    title: "type",
    cell: ({ activeSteps }) =>
      activeSteps.flatMap(({ name }) => [LINE_BREAK, { text: name }]).slice(1),
  },
  { title: "calculation", cell: ({ calculation }) => calculation },
  { title: "offset", kind: "number", hint: RELOCATION.r_offset[1], cell: (r) => hex(r.offset) },
  {
    title: "addend",
    kind: "number",
    hint: RELOCATION.r_addend[1],
    cell: ({ addend }) => (addend === undefined ? "?" : addendText(addend)),
  },
  {
    title: "section",
    kind: "name",
    hint: "The section that is patched",
    optional: true,
    cell: ({ section }) => section?.name,
  },
  { title: "description", kind: "prose", cell: ({ description }) => description },
];

export const RELOCATION_VIEW: Presenter["relocation"] = {
  ...recordView(STYLE),
  ...listView(COLUMNS, (rows) => legendOf([...new Set(rows.map((r) => r.calculation))])),
  parts(relocation) {
    const { calculation, bits, type } = relocation;
    const without = relocation.activeSteps.every(isUnderstood)
      ? "writes nothing"
      : "has a formula that is not known here";
    const effect = calculation ? `writes ${calculation} into ${bits} bits` : without;
    const legend = legendOf([calculation]);
    return [
      { heading: STYLE.title(relocation) },
      { text: guardedCell(() => `${type} for ${relocation.targetText} ${effect}.`) },
      fieldTable(STYLE, relocation),
      ...(legend ? [{ note: legend }] : []),
    ];
  },
};
