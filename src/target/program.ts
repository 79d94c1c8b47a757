/** `Program`: the result of a compilation. */
import type { ArchitectureName } from "../compiler/architectures/index.js";
import type { Compiled } from "../compiler/compile.js";
import type { ExplainOptions, ProgramExplanation } from "../explain/explanation.js";
import { summaryParts } from "../explain/program-summary.js";
import type { ProgramWalk, StepOptions } from "../explain/step/walk.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { INSPECT, listingBundle, listingText, type Part } from "../support/listing.js";
import type { Datum, Precision } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";
import type { Code } from "../runtime/backends/backend.js";
import { mapTree } from "../lang/tree.js";
import { type COptions, sourceOf } from "../export/c/source.js";
import { headerOf } from "../export/header.js";
import { objectOf } from "../export/object.js";
import { stackBound } from "../export/stack.js";
import { type Structure, structureOf } from "../export/structure.js";

/** Machine code and the data area that it works on. `Target.compile` makes one. */
export class Program {
  /** @internal */
  private readonly made: Code;

  /** The arguments of `compile`, whose keys name the outputs. @internal */
  readonly outputs: readonly unknown[];

  /** What a variable or a state holds for the next run. @internal */
  private readonly input: (variable: Node) => Datum;

  /** @internal */
  constructor(
    made: Code,
    outputs: readonly unknown[] = [],
    input = (node: Node): Datum => node.variable!.initial,
  ) {
    this.made = made;
    this.input = input;
    // A copy, since the caller may go on to change its arrays and objects.
    this.outputs = mapTree(outputs, (leaf) => leaf) as unknown[];
  }

  /** The stencils that the code is made of. @internal */
  get compiled(): Compiled {
    if (this.made.stencils) return this.made.stencils();
    throw new Error(
      `This needs machine code, but the program is for ${this.arch}. Compile it for a processor, as with new Target({ arch: "x86_64" }).`,
    );
  }

  /** The architecture that the code is for. */
  get arch(): ArchitectureName {
    return this.made.arch as ArchitectureName;
  }

  /** The width of its floats. */
  get precision(): Precision {
    return this.made.layout.options.precision;
  }

  /** A copy of the machine code, with the helpers and constants that it needs; or of the module. */
  get code(): Uint8Array {
    return this.made.bytes.slice();
  }

  /** The exact size of the code, in bytes. */
  get codeSize(): number {
    return this.made.bytes.length;
  }

  /** The exact size of the data area, in bytes. */
  get dataSize(): number {
    return this.made.layout.dataSize;
  }

  /**
   * No run takes more bytes of stack than this, whatever its inputs, and neither does a call to an
   * exported function. Interrupts and a runner's own frames come on top.
   */
  get stackBound(): number {
    return stackBound(this.compiled);
  }

  /**
   * A relocatable ELF object that defines `NAME_init` and `NAME_step`, and needs nothing else.
   *
   * ```ts
   * const program = new Target({ arch: "thumbv7em", precision: "f32" }).compile({ drive });
   * writeFileSync("motor.o", program.toObject("motor"));
   * writeFileSync("motor.h", program.toHeader("motor"));
   * ```
   */
  toObject(name: string): Uint8Array {
    return objectOf(this.structure(name), this.compiled);
  }

  /**
   * The C header for `toObject(name)` and `toC(name)`. Inputs and state have the names of their variables, and
   * outputs those of their keys, as in `compile({ drive, error })`.
   */
  toHeader(name: string): string {
    return headerOf(this.structure(name), this.made.stencils?.());
  }

  /**
   * One C99 file that defines the same functions as `toObject(name)`, for any chip with a C compiler.
   * It includes `NAME.h`, needs no library, and gives the same bits.
   *
   * ```ts
   * const program = new Target({ precision: "f32" }).compile({ drive });
   * writeFileSync("motor.c", program.toC("motor", { optimize: "size" }));
   * writeFileSync("motor.h", program.toHeader("motor"));
   * ```
   */
  toC(name: string, options: COptions = {}): string {
    return sourceOf(this.structure(name), options);
  }

  /**
   * Shows how the program was made: the cell's source, the graph, the stencils and the patched code,
   * side by side. Pointing at any one lights up the others. Below them are the schedule, each hole
   * before and after patching, and the layout of the data.
   *
   * ```ts
   * await new Target().compile({ y }).explain();
   * ```
   */
  async explain(options: ExplainOptions = {}): Promise<ProgramExplanation> {
    const { explain } = await import("../explain/explanation.js");
    return explain(this, options);
  }

  /**
   * Walks through one run with a slider: for each stencil the bytes copied, the holes filled, and
   * the numbers in the registers and slots. It is the run that its `Target` would do next, and it
   * leaves that target as it is. A board's program starts from the variables' initial values.
   *
   * ```ts
   * await new Target({ arch: "aarch64" }).compile({ y }).step();
   * ```
   */
  async step(options: StepOptions = {}): Promise<ProgramWalk> {
    const { step } = await import("../explain/step/walk.js");
    return step(this, this.input, options);
  }

  [DISPLAY](): MimeBundle {
    const note = "Use await program.explain() to see how it was made, and step() to see it run.";
    return listingBundle([...this.summary(), ...(this.made.stencils ? [{ note }] : [])]);
  }

  [INSPECT](): string {
    return listingText(this.summary());
  }

  /** @internal */
  private structure(name: string): Structure {
    return structureOf(name, this.made.stencils?.() ?? this.made.layout, this.outputs);
  }

  /** @internal */
  private summary(): Part[] {
    return this.made.summary?.() ?? summaryParts(this.compiled);
  }
}
