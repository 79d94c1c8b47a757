/** A program's data area as the user sees it: variables to write, and results as of the last run. */
import { readScalar, writeScalar } from "../compiler/data-layout.js";
import type { Datum } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";
import { ArrayStore, isArrayState } from "./array-store.js";
import type { Assignment } from "./assignments.js";
import type { ProgramLayout } from "./layout.js";

/** Computes nodes from the given values of the variables behind them. */
export type Recompute = (nodes: readonly Node[], input: (variable: Node) => Datum) => Datum[];

export class ProgramMemory {
  /** Grows when runs have finished. Whoever runs the program sees to that. */
  runs = 0;
  /** The arrays that stay whole, which lie outside the data area. */
  readonly arrays: ArrayStore;
  private readonly view: DataView;
  /** The variables that the program does not use, and so has no slot for. */
  private readonly unused = new WeakMap<Node, Datum>();
  /** What the last run saw in each variable that has been written since. */
  private readonly seen = new Map<Node, Datum>();
  private seenAtRun = 0;

  /** @param bytes The data area, or a copy of its start that the caller keeps in step. */
  constructor(
    readonly compiled: ProgramLayout,
    readonly bytes: Uint8Array,
  ) {
    bytes.set(compiled.data);
    this.arrays = new ArrayStore(compiled);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  write(assignments: readonly Assignment[]): void {
    this.forgetOlderRuns();
    for (const [variable, value] of assignments) {
      if (!this.seen.has(variable) && !isArrayState(variable))
        this.seen.set(variable, this.startOfLastRun(variable));
      this.set(variable, value);
    }
  }

  /**
   * A variable gives its present value, and anything else its value in the last run. What the
   * program did not keep is computed again from the inputs of that run.
   */
  read(nodes: readonly Node[], recompute: Recompute): Datum[] {
    const computed = nodes.filter((node) => !node.variable && node.constant === undefined);
    if (computed.length > 0 && this.runs === 0) {
      throw new Error("There is no result to read yet. Call run() first.");
    }
    this.forgetOlderRuns();
    const missing = computed.filter(
      (node) => !this.compiled.slots.has(node) && !this.arrays.computes(node),
    );
    const input = (variable: Node): Datum =>
      this.seen.get(variable) ?? this.startOfLastRun(variable);
    const values = missing.length > 0 ? recompute(missing, input) : [];
    let next = 0;
    return nodes.map((node) => (node === missing[next] ? values[next++] : this.get(node)));
  }

  /** The present value of a variable, a constant or an output. */
  get(node: Node): Datum {
    if (node.shape) return this.arrays.get(node);
    const slot = this.compiled.slots.get(node);
    if (slot !== undefined)
      return readScalar(this.view, slot, node.kind, this.compiled.options.precision);
    return node.constant ?? this.unused.get(node) ?? node.variable!.initial;
  }

  /** Sets a variable or an output. */
  set(node: Node, value: Datum): void {
    if (typeof value !== "number") return this.arrays.set(node, value);
    const slot = this.compiled.slots.get(node);
    if (slot === undefined) this.unused.set(node, value);
    else writeScalar(this.view, slot, value, node.kind, this.compiled.options.precision);
  }

  /** Moves a state on, as the machine code does at the end of a run. */
  advance(state: Node, next: Datum): void {
    if (state.shape) return this.set(state, next);
    const { previous, options } = this.compiled;
    writeScalar(
      this.view,
      previous.get(state)!,
      this.get(state) as number,
      state.kind,
      options.precision,
    );
    this.set(state, next);
  }

  private startOfLastRun(variable: Node): Datum {
    if (isArrayState(variable)) {
      throw new Error(
        "This value was not compiled, and the large state that it is computed from has been updated since. " +
          "Pass the value to compile(), or read the state itself.",
      );
    }
    const slot = this.compiled.previous.get(variable);
    if (slot === undefined) return this.get(variable);
    return readScalar(this.view, slot, variable.kind, this.compiled.options.precision);
  }

  private forgetOlderRuns(): void {
    if (this.seenAtRun !== this.runs) this.seen.clear();
    this.seenAtRun = this.runs;
  }
}
