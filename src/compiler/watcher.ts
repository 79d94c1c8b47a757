/** What the compiler tells those who want to see how a program is made. */
import type { Node } from "../graph/node.js";
import type { DataLayout } from "./data-layout.js";
import type { Tape } from "./tape.js";

/** A straight line of code on its way through the compiler. */
export interface Block {
  readonly tape: Tape;
  readonly schedule: Int32Array;
  readonly layout: DataLayout;
  /** For each step of the schedule, the position in the assembly of its first stencil. */
  readonly starts: Int32Array;
  /** The positions of its first stencil, and of the one after its last. */
  readonly start: number;
  readonly end: number;
}

export interface Watcher {
  /** A scalar operation has become a value of the open block. */
  lowered(node: Node, tape: Tape, value: number): void;
  /** All that happens until `leave` is for a loop, a branch or an array operation. */
  enter(structure: Node): void;
  leave(): void;
  /** A value has become one of another tape: a lane of it, or under `fastMath` with those that it absorbed. */
  regrouped(from: Tape, value: number, to: Tape, copy: number): void;
  block(block: Block): void;
  /** A control stencil has been put at this position. */
  control(position: number): void;
}
