/** `program.step()`: one run of a program, a stencil at a time. */
import type { Datum } from "../../graph/interpreter.js";
import type { Node } from "../../graph/node.js";
import type { Plain } from "../../lang/tree.js";
import { checkOptions, whole } from "../../pictures/options.js";
import { readValueFrom } from "../../runtime/evaluate.js";
import { DISPLAY, type MimeBundle } from "../../support/bundle.js";
import { counted, Listing, listingBundle, listingHtml, type Part } from "../../support/listing.js";
import { originOf } from "../linked/code-pane.js";
import { MachineCodeReader, rowsOf } from "../machine-code.js";
import { type PlacedStencil, placedStencil } from "../patches.js";
import { settingsOf } from "../program-summary.js";
import { type Explained, stagesOf } from "../stages.js";
import { statementOf } from "../stencil-source.js";
import { type Reading, Recorder, type Recording } from "./recording.js";
import { stepperHtml, stepsTable, type Visited } from "./view.js";

/** Which steps of a run to show. */
export interface StepOptions {
  /** How many steps to take before the first that is shown. By default 0. */
  start?: number;
  /** How many to show. By default 200, and at most 2,000. */
  limit?: number;
}

/** A stencil that has run, and the numbers that it left. */
export interface ProgramStep {
  /** The stencil, with its holes before and after patching. */
  readonly stencil: PlacedStencil;
  /**
   * What `r0` to `r7` hold, and any spare registers after them; undefined until one is written. In
   * vector code, an entry for each lane.
   */
  readonly registers: readonly (Reading | undefined)[];
  /** By name, what is in each slot that the steps so far have read or written. */
  readonly slots: Readonly<Record<string, Reading>>;
}

/** One run of a program. It shows as a slider that goes through the stencils in the order they run. */
export class ProgramWalk extends Listing {
  /** The steps that are shown. */
  readonly steps: readonly ProgramStep[];
  /** How many steps the whole run has; undefined if it is too long to follow to its end. */
  readonly count: number | undefined;

  /** @internal */
  constructor(
    private readonly title: string,
    private readonly recording: Recording,
    private readonly visited: readonly Visited[],
    private readonly start: number,
  ) {
    super();
    const stencils = new Map(visited.map(({ stencil }) => [stencil.position, stencil]));
    let slots: ProgramStep["slots"] = {};
    this.steps = recording.frames.map(({ position, registers, used }) => {
      slots = { ...slots, ...Object.fromEntries([...used].map(([{ name }, now]) => [name, now])) };
      return { stencil: stencils.get(position)!, registers, slots };
    });
    this.count = recording.end?.count;
  }

  /** The numbers in traced values after the run's last step, as `Target.readValue` gives them. */
  readValue<const T>(values: T): Plain<T> {
    if (this.recording.end) return readValueFrom(this.recording.end.memory, values);
    throw new RangeError("This run is too long to follow to its end. Use a target's run().");
  }

  /** As HTML that needs no other file. Without scripts it shows the first step, and a table of all. */
  override toHtml(): string {
    const { recording, visited, start } = this;
    const [heading, table, ...notes] = this.parts();
    const stepper = { html: stepperHtml(recording, visited, start), plain: "" };
    return listingHtml([heading, stepper, ...notes, { folded: "Every step", parts: [table] }]);
  }

  override [DISPLAY](): MimeBundle {
    return { ...listingBundle(this.parts()), "text/html": this.toHtml() };
  }

  protected parts(): Part[] {
    const { recording, visited, start, count } = this;
    const next = start + this.steps.length;
    const total = count === undefined ? "a long run" : counted(count, "step");
    const advice = next === count ? "" : ` Give step() { start: ${next} } for the next.`;
    return [
      { heading: `${this.title}: ${total}` },
      { table: stepsTable(recording, visited, start) },
      ...(start > 0 || advice
        ? [{ note: `These are steps ${start} to ${next - 1}.${advice}` }]
        : []),
    ];
  }
}

/** @param input What each variable and state holds when the run starts. */
export async function step(
  program: Explained,
  input: (variable: Node) => Datum,
  options: StepOptions,
): Promise<ProgramWalk> {
  const checks = { start: whole(0, 2 ** 31), limit: whole(1, 2000) };
  const { start = 0, limit = 200 } = checkOptions(options, checks);
  const stages = stagesOf(program);
  const { compiled, slots, origins } = stages;
  const recording = new Recorder(stages, input).record(start, limit);
  if (recording.frames.length === 0) {
    const count = counted(recording.end!.count, "step");
    throw new RangeError(`The run has ${count}, counted from 0, so there is no step ${start}.`);
  }
  const reader = await MachineCodeReader.load(compiled);
  const positions = [...new Set(recording.frames.map(({ position }) => position))];
  const visited = positions
    .sort((a, b) => a - b)
    .map((position): Visited => {
      const stencil = placedStencil(compiled, slots, position);
      const origin = originOf(origins.nodesAt(position)[0]);
      return {
        stencil,
        statement: statementOf(compiled, position),
        origin: origin ? [origin] : "",
        copied: rowsOf(stencil, reader.copied(stencil)),
        patched: rowsOf(stencil, reader.patched(stencil)),
      };
    });
  return new ProgramWalk(`One run on ${settingsOf(compiled)}`, recording, visited, start);
}
