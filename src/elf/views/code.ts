/** The disassembly of a symbol, with every relocation highlighted and explained. */
import { counted, type Part } from "../../support/listing.js";
import { LINE_BREAK, type Span } from "../../support/table-cells.js";
import type { ElfInstruction } from "../code/disassembler.js";
import type { Annotation, ElfDisassembly } from "../code/disassembly.js";
import { EM_RISCV } from "../constants/header.js";
import { ifIntact } from "../errors.js";
import type { ElfFile } from "../file.js";
import { legendOf } from "../machines/index.js";
import type { Presenter } from "../presenter.js";
import type { ElfRelocation } from "../relocation.js";
import { BRANCH, type CodeRow, codeRows, instructionText, type Remark } from "./code-table.js";
import { COLOURS } from "./highlights.js";

export function disassemblyRows(code: ElfDisassembly): CodeRow[] {
  const { symbol } = code;
  const annotation = symbol.file.annotationOf(symbol);
  const remarks = code.relocations.map((r, i) => remarkOn(r, symbol.start, i, annotation));
  const instructions = code.instructions.slice(0, code.shown);
  return codeRows(instructions, symbol.start, remarks, annotation?.cutAt).map((row, i) => {
    const callee = row.remarks.length === 0 ? calleeOf(symbol.file, instructions[i]) : undefined;
    return callee ? { ...row, remarks: [{ text: `→ ${callee}`, style: "muted" }] } : row;
  });
}

/** Everything below the title. */
export function codeParts(code: ElfDisassembly): Part[] {
  const advice = "Use await symbol.disassemble({ limit: Infinity }) for all.";
  const { symbol, remainingBytes } = code;
  const annotation = symbol.file.annotationOf(symbol);
  const columns = [
    { title: symbol.file.isLinked ? "address" : "offset", kind: "number" },
    { title: "bytes" },
    { title: "instruction" },
    { title: symbol.file.isLinked ? "refers to" : "hole", kind: "prose", optional: true },
  ] as const;
  const rows = disassemblyRows(code).map((row) => [
    row.address,
    row.bytes,
    row.instruction,
    row.remarks,
  ]);
  const rest = code.length - rows.length;
  const notes = [
    rest > 0 && `${counted(rest, "more instruction")} left out. ${advice}`,
    rest === 0 &&
      remainingBytes > 0 &&
      `${counted(remainingBytes, "more byte")} left out. ${advice}`,
    legendOf(code.relocations.map(({ calculation }) => calculation)),
    annotation?.note,
  ];
  return [
    ...(annotation?.source ? [{ code: annotation.source }] : []),
    { table: { columns, rows } },
    ...notes.flatMap((note) => (note ? [{ note }] : [])),
  ];
}

export const DISASSEMBLY_VIEW: Presenter["disassembly"] = {
  parts: (code) => [{ heading: code.symbol.demangled }, ...codeParts(code)],
};

/** The other function that a direct call or jump goes to. Capstone gives RISC-V's as a distance. */
function calleeOf(file: ElfFile, instruction: ElfInstruction): string | undefined {
  const match = /[ #](-?)(0x[\da-f]+|\d+)$/.exec(instructionText(instruction));
  if (!match || !BRANCH.test(instruction.mnemonic)) return undefined;
  const number = match[1] ? -BigInt(match[2]) : BigInt(match[2]);
  const isRelative = file.reader.machine === EM_RISCV;
  if (isRelative && instruction.mnemonic.endsWith("r")) return undefined;
  const address = isRelative ? instruction.address + number : number;
  const callee = ifIntact(() => file.symbolAt(address));
  return callee?.start === address ? callee.demangled : undefined;
}

function remarkOn(relocation: ElfRelocation, base: bigint, i: number, known?: Annotation): Remark {
  const { calculation, description, size } = relocation;
  const types = relocation.activeSteps.map(({ name }) => name).join(", ");
  const colour = i % COLOURS;
  const symbolName = ifIntact(() => relocation.symbol?.name);
  const target = ifIntact(() => relocation.targetText) ?? "?";
  const isJump = /PLT32|PC32|JUMP|CALL|CONDBR|TSTBR|BRANCH|JAL$|_26$|PC16/.test(relocation.type);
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
  const isNamed = isJump && size <= 4 && ifIntact(() => relocation.symbol?.type) !== "STT_SECTION";
  const start = Number(relocation.offset - base);
  return { start, size, colour, hint: types, spans, jumpsTo: isNamed ? symbolName : undefined };
}
