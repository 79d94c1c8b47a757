/** How a program came to be: graph, schedule, stencils, holes, machine code and data. */
import { type Block, compile, type Compiled } from "../compiler/compile.js";
import type { Piece } from "../compiler/piece.js";
import { GraphPicture } from "../pictures/draw-graph.js";
import type { Output } from "../pictures/graph/labels.js";
import { sameBytes } from "../support/bytes.js";
import { counted, Listing, type Part } from "../support/listing.js";
import { checkOptions, whole } from "../pictures/options.js";
import type { Column } from "../support/table.js";
import type { Cell, Span } from "../support/table-cells.js";
import { Disassembler, type ElfInstruction, type Region } from "../elf/code/disassembler.js";
import { hex, hexBytes } from "../elf/format.js";
import { legendOf } from "../elf/machines/index.js";
import { codeRows, type Remark } from "../elf/views/code-table.js";
import { COLOURS } from "../elf/views/highlights.js";
import { mapTree, withNodes } from "../lang/tree.js";
import {
  type PatchedHole,
  pieceName,
  type PlacedStencil,
  placedStencil,
  processorOf,
} from "./patches.js";
import { summaryParts } from "./program-summary.js";
import { scheduleRows } from "./schedule-view.js";
import { Slots } from "./slots.js";
import { statementOf, TWO_MEANINGS_OF_A } from "./stencil-source.js";

const KERNEL_NOTATION =
  "In an array kernel, frame[n] is a slot of the kernel's own data, index counts bytes along a " +
  "row, and a value may be a whole vector of elements.";

/** Which rows the tables of an explanation show. */
export interface ExplainOptions {
  /** The first step, stencil and slot to show. By default 0. */
  start?: number;
  /** How many of each to show. By default 40, and at most 10,000. */
  limit?: number;
}

/** The stages of a compilation. It shows as a picture and five tables. */
export class ProgramExplanation extends Listing {
  /** @internal */
  constructor(
    /** The stencils that are shown, with their holes before and after patching. */
    readonly stencils: readonly PlacedStencil[],
    /** The instructions of those stencils, as they are in the program. */
    readonly instructions: readonly ElfInstruction[],
    private readonly stages: Part[],
  ) {
    super();
  }

  protected parts(): Part[] {
    return this.stages;
  }
}

/** The outputs under the keys that they had in the call of `compile`. */
/** What there is to explain: a compiled program, and the values that it was asked for. */
interface Explained {
  readonly compiled: Compiled;
  readonly outputs: readonly unknown[];
}

function namedOutputs({ outputs, compiled }: Explained): Output[] {
  const named: Output[] = [];
  // A plain number becomes a new node each time, and only the compiled one has a slot.
  mapTree(withNodes(outputs, compiled.outputs), ({ nodes }, path) => {
    const name = path.replace(/^\[\d+\]\./, "").replace(/^\[(\d+)\]/, "output$1");
    named.push({ name, nodes });
  });
  return named.length > 0 ? named : [{ name: "output", nodes: compiled.outputs }];
}

/** A program does not keep its stages, so it is compiled again. Undefined if that differs. */
function blocksOf({ outputs, options, code }: Compiled): Block[] | undefined {
  const blocks: Block[] = [];
  const again = compile(outputs, options, (block) => blocks.push(block));
  return sameBytes(again.code.bytes, code.bytes) ? blocks : undefined;
}

function regionsOf(piece: Piece): Region[] {
  const kind = piece.origin.architecture.codeTag ? "thumb" : "code";
  const data = piece.origin.dataRangesOf(piece).flatMap(([start, end]): Region[] => [
    { start, kind: "data" },
    { start: end, kind },
  ]);
  return [{ start: 0, kind }, ...data];
}

function colourOf(stencil: PlacedStencil, hole: PatchedHole): number {
  return (stencil.position + stencil.holes.indexOf(hole)) % COLOURS;
}

function fillText({ name, meaning }: PatchedHole): string {
  return meaning ? `${name} = ${meaning}` : name;
}

class Explainer {
  private readonly compiled: Compiled;
  private readonly outputs: Output[];
  private readonly blocks: Block[] | undefined;
  private readonly slots: Slots;
  private readonly stencils: PlacedStencil[];

  constructor(
    program: Explained,
    private readonly start: number,
    private readonly limit: number,
  ) {
    const compiled = (this.compiled = program.compiled);
    this.outputs = namedOutputs(program);
    this.blocks = blocksOf(compiled);
    this.slots = new Slots(compiled, this.outputs, this.blocks ?? []);
    const length = Math.max(0, Math.min(limit, compiled.assembly.stencils.length - start));
    this.stencils = Array.from({ length }, (_, i) =>
      placedStencil(compiled, this.slots, start + i),
    );
  }

  async explain(): Promise<ProgramExplanation> {
    const { compiled, stencils } = this;
    const decoder = await Disassembler.load(processorOf(compiled));
    const code = stencils.map(({ position, offset, size }) => {
      const regions = regionsOf(compiled.assembly.stencils[position]);
      return decoder.decode(
        compiled.code.bytes.subarray(offset, offset + size),
        BigInt(offset),
        regions,
      );
    });
    return new ProgramExplanation(stencils, code.flat(), [
      ...summaryParts(compiled),
      ...(await this.graphParts()),
      ...this.scheduleParts(),
      ...this.stencilParts(),
      ...this.holeParts(),
      ...this.codeParts(code),
      ...this.dataParts(),
    ]);
  }

  private stage(heading: string, note: string, columns: Column[], rows: Cell[][]): Part[] {
    return [{ heading }, { note }, ...(rows.length > 0 ? [{ table: { columns, rows } }] : [])];
  }

  private leftOut(shown: number, total: number, noun: string): Part[] {
    if (shown === total) return [];
    const next = this.start + shown;
    const advice =
      next < total ? `{ start: ${next} } for the next, or a higher limit` : "a lower start";
    return [
      { note: `${counted(total - shown, noun)} of ${total} left out. Give explain() ${advice}.` },
    ];
  }

  private async graphParts(): Promise<Part[]> {
    const picture = new GraphPicture(this.outputs);
    return [{ heading: "1. Graph" }, { html: await picture.toHtml(), plain: picture.toString() }];
  }

  private scheduleParts(): Part[] {
    const { blocks } = this;
    if (!blocks) {
      const note =
        "A state has been given a new update since this was compiled. Compile it again to see the schedule.";
      return this.stage("2. Schedule", note, [], []);
    }
    const rows = scheduleRows(blocks, this.slots, this.start, this.limit);
    const total = blocks.reduce((sum, { schedule }) => sum + schedule.length, 0);
    const hasKernels = blocks.some(({ start }) => start >= this.slots.mainEnd);
    const note =
      "The operations in the order that they run, which keeps few values alive at once." +
      (hasKernels ? ` ${KERNEL_NOTATION}` : "");
    const columns: Column[] = [
      { title: "step", kind: "number" },
      { title: "operation" },
      { title: "block", optional: true },
    ];
    return [
      ...this.stage("2. Schedule", note, columns, rows),
      ...this.leftOut(rows.length, total, "step"),
    ];
  }

  private stencilParts(): Part[] {
    const { assembly, options } = this.compiled;
    const rows = this.stencils.map((stencil): Cell[] => {
      const fills = stencil.holes
        .filter((hole, i) => stencil.holes.findIndex(({ name }) => name === hole.name) === i)
        .flatMap((hole): Span[] => [
          { text: ", " },
          { text: fillText(hole), highlight: colourOf(stencil, hole) },
        ]);
      const statement = statementOf(options.instructionSet, stencil.name);
      return [stencil.position, stencil.name, statement, fills.slice(1), stencil.size];
    });
    const note =
      "Each value gets one of the registers r0 to r7, and that picks the variant to copy.";
    const columns: Column[] = [
      { title: "position", kind: "number" },
      { title: "stencil" },
      { title: "its C", kind: "name" },
      { title: "holes", kind: "name" },
      { title: "bytes", kind: "number" },
    ];
    const rest = this.leftOut(rows.length, assembly.stencils.length, "stencil");
    return [...this.stage("3. Stencils", note, columns, rows), ...rest];
  }

  private holeParts(): Part[] {
    const rows = this.stencils.flatMap((stencil) =>
      stencil.holes.map((hole): Cell[] => [
        stencil.position,
        fillText(hole),
        [{ text: hole.type, hint: hole.description }],
        `${hole.calculation} = ${hole.arithmetic} = ${hole.value}`,
        hexBytes(hole.before),
        [
          {
            text: hexBytes(hole.after),
            highlight: colourOf(stencil, hole),
            hint: hole.description,
          },
        ],
      ]),
    );
    const columns: Column[] = [
      { title: "stencil", kind: "number" },
      { title: "hole", kind: "name" },
      ...["relocation", "arithmetic", "before", "after"].map((title) => ({ title })),
    ];
    const formulas = this.stencils.flatMap(({ holes }) => holes.map((hole) => hole.calculation));
    const note =
      rows.length > 0
        ? `${legendOf(formulas)}. ${TWO_MEANINGS_OF_A}`
        : "These stencils have no holes.";
    return this.stage("4. Holes", note, columns, rows);
  }

  private codeParts(code: readonly ElfInstruction[][]): Part[] {
    const rows = this.stencils.flatMap((stencil, i) => {
      const remarks = stencil.holes.map((hole): Remark => {
        const colour = colourOf(stencil, hole);
        const text = hole.meaning || hole.name;
        return {
          start: hole.place,
          size: hole.after.length,
          colour,
          spans: [{ text, highlight: colour }],
        };
      });
      return codeRows(code[i], 0n, remarks).map((row, k): Cell[] => [
        row.address,
        row.bytes,
        row.instruction,
        row.remarks,
        k === 0 ? [{ text: `${stencil.position} ${stencil.name}`, style: "muted" }] : "",
      ]);
    });
    const columns: Column[] = [
      { title: "offset", kind: "number" },
      { title: "bytes" },
      { title: "instruction" },
      { title: "refers to", kind: "name", optional: true },
      { title: "stencil" },
    ];
    const note = "The stencils lie end to end, without the jumps that closed them.";
    return [...this.stage("5. Machine code", note, columns, rows), ...this.sharedParts()];
  }

  private sharedParts(): Part[] {
    const { pieces } = this.compiled.code;
    if (pieces.size === 0) return [];
    const rows = [...pieces].map(([piece, offset]) => [
      hex(offset),
      pieceName(piece),
      piece.size,
      piece.name.startsWith(".text") || piece.size > 16 ? "" : hexBytes(piece.bytes),
    ]);
    const columns: Column[] = [
      { title: "offset", kind: "number" },
      { title: "name" },
      { title: "size", kind: "number" },
      { title: "bytes", optional: true },
    ];
    const folded = `${counted(pieces.size, "helper or constant", "helpers and constants")} behind the stencils`;
    return [{ folded, parts: [{ table: { columns, rows } }] }];
  }

  private dataParts(): Part[] {
    const { data, dataSize } = this.compiled;
    const { all } = this.slots;
    const shown = all.slice(this.start, this.start + this.limit);
    const rows = shown.map(({ offset, size, name, role, initial }) => [
      offset,
      size,
      role === "constant" ? "" : name,
      role,
      initial,
    ]);
    const inSlots = all.reduce((sum, { size }) => sum + size, 0);
    const sizes = [
      [inSlots, `in ${counted(all.length, "slot")}`],
      [data.length - inSlots, "of padding, small arrays and kernel frames"],
      [dataSize - data.length, "of scratch space for arrays"],
    ] as const;
    const note = sizes.flatMap(([size, use]) =>
      size > 0 ? [`${counted(size, "byte")} ${use}`] : [],
    );
    const columns: Column[] = [
      { title: "offset", kind: "number" },
      { title: "bytes", kind: "number" },
      { title: "name", kind: "name" },
      { title: "role", kind: "prose" },
      { title: "starts as", kind: "number" },
    ];
    const rest = this.leftOut(shown.length, all.length, "slot");
    return [...this.stage("6. Data", note.join(" · "), columns, rows), ...rest];
  }
}

export function explain(program: Explained, options: ExplainOptions): Promise<ProgramExplanation> {
  const checks = { start: whole(0, 2 ** 31), limit: whole(0, 10_000) };
  const { start = 0, limit = 40 } = checkOptions(options, checks);
  return new Explainer(program, start, limit).explain();
}
