/** The disassembly of a symbol, with its branches drawn and every relocation explained. */
import { counted, type Part } from "../../support/listing.js";
import { cellText, LINE_BREAK, type Span } from "../../support/table-cells.js";
import type { Annotation, ElfDisassembly } from "../code/disassembly.js";
import { type ElfInstruction, endOf } from "../code/instruction.js";
import { lacksMarks } from "../code/marks.js";
import { EM_ARM, EM_RISCV } from "../constants/header.js";
import { SHT_ATTRIBUTES } from "../constants/sections.js";
import { ifIntact } from "../errors.js";
import type { ElfFile } from "../file.js";
import { legendOf } from "../machines/index.js";
import type { Presenter } from "../presenter.js";
import type { ElfRelocation } from "../relocation.js";
import type { ElfSymbol } from "../symbol.js";
import { arrowCells } from "./arrows.js";
import { type CodeRow, codeRows, lines, type Remark, withTargetNamed } from "./code-table.js";
import { problemParts } from "./guards.js";
import { COLOURS } from "./highlights.js";
import { sourceCells, sourceNotes } from "./source.js";

export const SHOWN_INSTRUCTIONS = 200;
const ADVICE = "Use await symbol.disassemble({ limit: Infinity }) for all.";

function shownOf(code: ElfDisassembly): ElfInstruction[] {
  return code.instructions.slice(0, code.limit ?? SHOWN_INSTRUCTIONS);
}

/** A branch shows a name in place of its number, if it stays in the function or has a hole. */
function isNamedInPlace({ symbol, analysis }: ElfDisassembly, position: number): boolean {
  const { flow, hasHole } = analysis.steps[position];
  const isInside = flow?.target !== undefined && analysis.hasLabel(flow.target);
  return flow !== undefined && (isInside || (hasHole && !symbol.file.isLinked));
}

/** An instruction as it reads best, and the name that this leaves to be written beside it. */
export function readable(
  code: ElfDisassembly,
  position: number,
): { instruction: ElfInstruction; name?: string } {
  const instruction = code.instructions[position];
  const { refersTo: name } = instruction;
  const named =
    name && isNamedInPlace(code, position) ? withTargetNamed(instruction, name) : undefined;
  return named ? { instruction: named } : { instruction, name };
}

export function disassemblyRows(code: ElfDisassembly): CodeRow[] {
  const { symbol } = code;
  const annotation = symbol.file.annotationOf(symbol);
  const remarks = code.relocations.map((r, i) => remarkOn(r, symbol.start, i, annotation));
  const shown = shownOf(code).map((_, i) => readable(code, i));
  const rows = codeRows(
    shown.map(({ instruction }) => instruction),
    symbol.start,
    remarks,
    annotation?.cutAt,
  );
  return rows.map((row, i) => {
    const { name } = shown[i];
    if (!name || cellText(row.remarks).startsWith(name)) return row;
    const named: Span[] = [{ text: `→ ${name}` }];
    return { ...row, remarks: lines(row.remarks.length > 0 ? [named, row.remarks] : [named]) };
  });
}

const DOUBTS: readonly (readonly [applies: (symbol: ElfSymbol) => boolean, note: string])[] = [
  [
    ({ isCode }) => !isCode,
    "This symbol is not marked as code, so its bytes may not be instructions at all.",
  ],
  [
    ({ file }) => lacksMarks(file),
    "This file is stripped of the symbols that mark data among instructions. Literal pools are " +
      "found by their loads, but a jump table may show as instructions.",
  ],
  [
    ({ file }) => lacksAttributes(file),
    "This file has no build attributes, so it is read without the extensions that reuse " +
      "encodings, such as Helium and Zcmp.",
  ],
];

/** What a listing leaves as raw words, and what could make it wrong. */
export function doubtsAbout(
  { symbol }: ElfDisassembly,
  shown: readonly ElfInstruction[],
): string[] {
  const reasons = new Map<string, number>();
  for (const { undecoded } of shown) {
    if (undecoded) reasons.set(undecoded, (reasons.get(undecoded) ?? 0) + 1);
  }
  const raw = [...reasons].map(
    ([reason, count]) =>
      `${counted(count, "row shows", "rows show")} raw words, because ${reason}.`,
  );
  return [...raw, ...DOUBTS.filter(([applies]) => applies(symbol)).map(([, note]) => note)];
}

function lacksAttributes({ reader, hasSections }: ElfFile): boolean {
  if (reader.machine !== EM_ARM && reader.machine !== EM_RISCV) return false;
  return !hasSections || !reader.sections.some(({ type }) => type === SHT_ATTRIBUTES);
}

/** Everything below the title. */
export function codeParts(code: ElfDisassembly): Part[] {
  const { symbol, remainingBytes } = code;
  const annotation = symbol.file.annotationOf(symbol);
  const shown = shownOf(code);
  const plain = disassemblyRows(code);
  const end = (shown.length > 0 ? endOf(code.instructions.at(-1)!) : 0n) + BigInt(remainingBytes);
  const arrows = arrowCells(
    shown,
    end,
    plain.map(({ remarks }) => cellText(remarks).split("\n").length),
  );
  const sources = sourceCells(shown);
  const hasHoles = !symbol.file.isLinked && code.relocations.length > 0;
  const columns = [
    { title: symbol.file.isLinked ? "address" : "offset", kind: "number" },
    { title: "bytes" },
    { title: "", kind: "drawing", optional: true },
    { title: "label", kind: "name", optional: true },
    { title: "instruction" },
    { title: hasHoles ? "hole" : "refers to", kind: "prose", optional: true },
    { title: "source", kind: "words", optional: true },
  ] as const;
  const rows = plain.map((row, i) => {
    const { label } = shown[i];
    const labelCell: Span[] = label ? [{ text: `${label}:`, style: "strong" }] : [];
    return [
      row.address,
      row.bytes,
      arrows.cells[i],
      labelCell,
      row.instruction,
      row.remarks,
      sources[i],
    ];
  });
  const rest = code.length - rows.length;
  const notes = [
    rest > 0 && `${counted(rest, "more instruction")} left out. ${ADVICE}`,
    rest === 0 &&
      remainingBytes > 0 &&
      `${counted(remainingBytes, "more byte")} left out. ${ADVICE}`,
    arrows.leftOut > 0 && `There was no room for ${counted(arrows.leftOut, "arrow")}.`,
    ...doubtsAbout(code, shown),
    legendOf(code.relocations.map(({ calculation }) => calculation)),
    annotation?.note,
  ];
  return [
    ...(annotation?.source ? [{ code: annotation.source }] : []),
    { table: { columns, rows } },
    ...notes.flatMap((note) => (note ? [{ note }] : [])),
    ...(code.lines
      ? sourceNotes(
          shown.map(({ source }) => source),
          code.lines,
        )
      : []),
    ...problemParts(code.problems),
  ];
}

export const DISASSEMBLY_VIEW: Presenter["disassembly"] = {
  parts: (code) => [{ heading: code.symbol.demangled }, ...codeParts(code)],
};

function remarkOn(relocation: ElfRelocation, base: bigint, i: number, known?: Annotation): Remark {
  const { calculation, description, size } = relocation;
  const types = relocation.activeSteps.map(({ name }) => name).join(", ");
  const colour = i % COLOURS;
  const target = ifIntact(() => relocation.targetText) ?? "?";
  const meaning = known?.meaningOf(relocation);
  const spans: Span[] = calculation
    ? [
        { text: target, highlight: colour, style: "strong" },
        { text: meaning ? `: ${meaning}` : "" },
        LINE_BREAK,
        { text: `${types} = ${calculation}` },
        LINE_BREAK,
        { text: description, style: "muted" },
      ]
    : [{ text: `${types} · ${description}`, style: "muted" }];
  return { start: Number(relocation.offset - base), size, colour, hint: types, spans };
}
