/** How a program came to be: source, graph, schedule, stencils, holes, machine code and data. */
import type { Compiled } from "../compiler/compile.js";
import type { ElfInstruction } from "../elf/code/disassembler.js";
import { hex, hexBytes } from "../elf/format.js";
import { legendOf } from "../elf/machines/index.js";
import { orderWithState } from "../graph/order.js";
import { GraphPicture } from "../pictures/draw-graph.js";
import { diagramOf } from "../pictures/graph/index.js";
import { checkOptions, whole } from "../pictures/options.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { counted, Listing, listingBundle, listingHtml, type Part } from "../support/listing.js";
import type { Column } from "../support/table.js";
import type { Cell, Span } from "../support/table-cells.js";
import { type Entry, originOf } from "./linked/code-pane.js";
import { linkedView } from "./linked/view.js";
import { colourOf, fillText, MachineCodeReader, rowsOf } from "./machine-code.js";
import { pieceName, type PlacedStencil, placedStencil } from "./patches.js";
import { summaryParts } from "./program-summary.js";
import { scheduleRows } from "./schedule-view.js";
import { asWhenCompiled, type Explained, type Stages, stagesOf } from "./stages.js";
import { statementOf, TWO_MEANINGS_OF_A } from "./stencil-source.js";

const TABLE_ROWS = 40;
const LINKED_STENCILS = 200;
const MOST_BOXES = 80;

const KERNEL_NOTATION =
  "In an array kernel, frame[n] is a slot of the kernel's own data, index counts bytes along a " +
  "row, and a value may be a whole vector of elements.";

/** Which rows the tables of an explanation show. */
export interface ExplainOptions {
  /** The first step, stencil and slot to show. By default 0. */
  start?: number;
  /** How many of each to show. By default 40, or 200 stencils in the linked view; and at most 10,000. */
  limit?: number;
}

/** One stage of a compilation, as a table with its notes. */
interface Stage {
  readonly title: string;
  readonly parts: readonly Part[];
}

/**
 * The stages of a compilation. A notebook shows the source, the graph, the stencils and the patched
 * code side by side and linked, with the tables of the stages folded below them.
 */
export class ProgramExplanation extends Listing {
  /** @internal */
  constructor(
    /** The stencils that the tables show, with their holes before and after patching. */
    readonly stencils: readonly PlacedStencil[],
    /** The instructions of those stencils, as they are in the program. */
    readonly instructions: readonly ElfInstruction[],
    private readonly summary: readonly Part[],
    private readonly linked: readonly Part[],
    private readonly stages: readonly Stage[],
  ) {
    super();
  }

  /** As HTML that needs no other file. Without scripts, shared colours carry the links. */
  override toHtml(): string {
    // The linked view has the graph already.
    const folded = this.stages.slice(1).map(({ title, parts }) => ({ folded: title, parts }));
    return listingHtml([...this.summary, ...this.linked, ...folded]);
  }

  override [DISPLAY](): MimeBundle {
    return { ...listingBundle(this.parts()), "text/html": this.toHtml() };
  }

  protected parts(): Part[] {
    return [
      ...this.summary,
      ...this.stages.flatMap(({ title, parts }, i) => [
        { heading: `${i + 1}. ${title}` },
        ...parts,
      ]),
    ];
  }
}

class Explainer {
  private readonly compiled: Compiled;
  /** The stencils of the linked view. */
  private readonly entries: Entry[];
  /** Those of the tables. */
  private readonly listed: Entry[];

  constructor(
    private readonly stages: Stages,
    reader: MachineCodeReader,
    private readonly start: number,
    private readonly limit: number,
    linkedLimit: number,
  ) {
    const { compiled, slots, origins, outputs } = stages;
    this.compiled = compiled;
    const outputsBySlot = new Map(
      outputs.flatMap((output) => output.nodes.map((node) => [compiled.slots.get(node), output])),
    );
    outputsBySlot.delete(undefined);
    const length = Math.max(0, Math.min(linkedLimit, compiled.assembly.stencils.length - start));
    this.entries = Array.from({ length }, (_, i) => {
      const position = start + i;
      const stencil = placedStencil(compiled, slots, position);
      const output = outputsBySlot.get(origins.storedAt(position));
      return {
        stencil,
        statement: statementOf(compiled, position),
        instructions: reader.patched(stencil),
        subjects: output ? [output] : origins.nodesAt(position),
      };
    });
    this.listed = this.entries.slice(0, limit);
  }

  async explain(): Promise<ProgramExplanation> {
    const { compiled, entries, listed } = this;
    const { outputs } = this.stages;
    const [graph, diagram] = asWhenCompiled(compiled, () => {
      const { nodes } = orderWithState(compiled.outputs).order;
      return [String(new GraphPicture(outputs)), diagramOf(nodes, outputs, MOST_BOXES)] as const;
    });
    const linked = [
      { html: await linkedView(diagram, graph, entries), plain: "" },
      ...this.leftOut(entries.length, compiled.assembly.stencils.length, "stencil"),
    ];
    return new ProgramExplanation(
      listed.map(({ stencil }) => stencil),
      listed.flatMap(({ instructions }) => instructions),
      summaryParts(compiled),
      linked,
      [
        { title: "Graph", parts: [{ text: graph }] },
        { title: "Schedule", parts: this.scheduleParts() },
        { title: "Stencils", parts: this.stencilParts() },
        { title: "Holes", parts: this.holeParts() },
        { title: "Machine code", parts: this.codeParts() },
        { title: "Data", parts: this.dataParts() },
      ],
    );
  }

  private stage(note: string, columns: Column[], rows: Cell[][]): Part[] {
    return [{ note }, ...(rows.length > 0 ? [{ table: { columns, rows } }] : [])];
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

  private scheduleParts(): Part[] {
    const { blocks, slots } = this.stages;
    const rows = scheduleRows(this.stages, this.start, this.limit);
    const total = blocks.reduce((sum, { schedule }) => sum + schedule.length, 0);
    const hasKernels = blocks.some(({ start }) => start >= slots.mainEnd);
    const note =
      "The operations in the order that they run, which keeps few values alive at once." +
      (hasKernels ? ` ${KERNEL_NOTATION}` : "");
    const columns: Column[] = [
      { title: "step", kind: "number" },
      { title: "operation" },
      { title: "block", optional: true },
    ];
    return [...this.stage(note, columns, rows), ...this.leftOut(rows.length, total, "step")];
  }

  private stencilParts(): Part[] {
    const { assembly } = this.compiled;
    const rows = this.listed.map(({ stencil, statement, subjects }): Cell[] => {
      const fills = stencil.holes
        .filter((hole, i) => stencil.holes.findIndex(({ name }) => name === hole.name) === i)
        .flatMap((hole): Span[] => [
          { text: ", " },
          { text: fillText(hole), highlight: colourOf(stencil, hole) },
        ]);
      const origin = originOf(subjects[0]);
      return [
        stencil.position,
        stencil.name,
        statement,
        fills.slice(1),
        stencil.size,
        origin && [origin],
      ];
    });
    const note =
      "Each value gets one of the registers r0 to r7, and that picks the variant to copy.";
    const columns: Column[] = [
      { title: "position", kind: "number" },
      { title: "stencil" },
      { title: "its C", kind: "name" },
      { title: "holes", kind: "name" },
      { title: "bytes", kind: "number" },
      { title: "from", optional: true },
    ];
    const rest = this.leftOut(rows.length, assembly.stencils.length, "stencil");
    return [...this.stage(note, columns, rows), ...rest];
  }

  private holeParts(): Part[] {
    const rows = this.listed.flatMap(({ stencil }) =>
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
    const formulas = this.listed.flatMap(({ stencil: { holes } }) =>
      holes.map((hole) => hole.calculation),
    );
    const note =
      rows.length > 0
        ? `${legendOf(formulas)}. ${TWO_MEANINGS_OF_A}`
        : "These stencils have no holes.";
    return this.stage(note, columns, rows);
  }

  private codeParts(): Part[] {
    const rows = this.listed.flatMap(({ stencil, instructions }) =>
      rowsOf(stencil, instructions).map((row, k): Cell[] => [
        row.address,
        row.bytes,
        row.instruction,
        row.remarks,
        k === 0 ? [{ text: `${stencil.position} ${stencil.name}`, style: "muted" }] : "",
      ]),
    );
    const columns: Column[] = [
      { title: "offset", kind: "number" },
      { title: "bytes" },
      { title: "instruction" },
      { title: "refers to", kind: "name", optional: true },
      { title: "stencil" },
    ];
    const note = "The stencils lie end to end, without the jumps that closed them.";
    return [...this.stage(note, columns, rows), ...this.sharedParts()];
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
    const { all } = this.stages.slots;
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
    return [...this.stage(note.join(" · "), columns, rows), ...rest];
  }
}

export async function explain(
  program: Explained,
  options: ExplainOptions,
): Promise<ProgramExplanation> {
  const checks = { start: whole(0, 2 ** 31), limit: whole(0, 10_000) };
  const { start = 0, limit } = checkOptions(options, checks);
  const stages = stagesOf(program);
  const reader = await MachineCodeReader.load(stages.compiled);
  return new Explainer(
    stages,
    reader,
    start,
    limit ?? TABLE_ROWS,
    limit ?? LINKED_STENCILS,
  ).explain();
}
