/** Lowers a graph, or a body in it, to a routine's blocks. Values cross between blocks in slots. */
import { leakedParameter } from "../graph/bodies.js";
import { dispatch, type Node, type Structure, type StructureTable } from "../graph/node.js";
import { Order } from "../graph/order.js";
import { lowerLookup } from "./arrays/lookups.js";
import { postponeUpdates } from "./arrays/postpone.js";
import { type ControlArrays, lowerBranch, lowerLoop } from "./control-flow.js";
import { Code } from "./instructions.js";
import type { Routine } from "./routine.js";
import { NONE } from "./tape.js";
import { Usage } from "./usage.js";

/** The part of the lowering that knows arrays. */
export interface ArrayLowering extends ControlArrays {
  variable(node: Node): void;
  parameter(node: Node): void;
  alias(node: Node): void;
  map(node: Structure<"map">): void;
  view(node: Structure<"view">): void;
  accumulate(node: Structure<"accumulate">): void;
  assemble(node: Structure<"assemble">): void;
  matmul(node: Structure<"matmul">): void;
}

/** What a scope needs of the code around it. */
export interface Surroundings {
  /** Puts a parameter or a variable that has no slot yet into the open block. */
  source?(node: Node, scope: Scope): number;
  /** The body of a loop nest makes no arrays. It only looks up elements. */
  makeArrays?(scope: Scope): ArrayLowering;
  /** In packed code, the slot of a bool that tells which lanes' results are wanted, if not all are. */
  readonly lanesInUse?: number;
}

/** No slot lies at 0, where the header of a data area is. */
const NO_SLOT = 0;

export class Scope {
  /** The position of the node that is being lowered. */
  position = 0;
  /** The slots that code outside the open block may know of. */
  readonly sharedSlots = new Set<number>();

  /** Each node's value in the open block, or NONE. */
  private readonly values: Int32Array;
  private readonly slots: Int32Array;
  private blockStart = 0;
  /** The nodes from before the open block that have been loaded into it. */
  private readonly reloaded: number[] = [];
  private knownUsage: Usage | undefined = undefined;
  private knownArrays: ArrayLowering | undefined = undefined;

  constructor(
    readonly routine: Routine,
    readonly outputs: readonly Node[],
    readonly surroundings: Surroundings,
    readonly order = Order.toRun(outputs),
  ) {
    if (surroundings.makeArrays) postponeUpdates(order);
    this.values = new Int32Array(order.nodes.length).fill(NONE);
    this.slots = new Int32Array(order.nodes.length);
  }

  /** Who uses each node. A graph of scalars alone never needs to know. */
  get usage(): Usage {
    return (this.knownUsage ??= new Usage(this.order, this.outputs));
  }

  get arrays(): ArrayLowering {
    return (this.knownArrays ??= this.surroundings.makeArrays!(this));
  }

  /** The scope of a body in this one. */
  inner(outputs: readonly Node[], lanesInUse = this.surroundings.lanesInUse): Scope {
    return new Scope(this.routine, outputs, {
      makeArrays: this.surroundings.makeArrays,
      lanesInUse,
    });
  }

  /** Says that a scalar is in a slot, which keeps it for as long as this scope needs it. */
  bindSlot(node: Node, slot: number): void {
    this.slots[this.order.indexOf(node)] = slot;
  }

  /** Says that the scalar being lowered is this value of the open block. */
  bindValue(value: number): void {
    this.values[this.position] = value;
  }

  /** Lowers every node. The last block stays open, for the caller to store the outputs. */
  run(): void {
    const { routine, values } = this;
    const { writer } = routine.compilation;
    const { watcher } = writer;
    const { nodes } = this.order;
    for (let i = 0; i < nodes.length; i++) {
      const { op, a, b, c } = nodes[i];
      if (op.scalar) {
        const first = this.valueOf(a!);
        values[i] = op.isMarker
          ? first
          : routine.builder.operation(
              op.name === "user" ? writer.codeOf(op) : op.code,
              first,
              b ? this.valueOf(b) : NONE,
              c ? this.valueOf(c) : NONE,
            );
        if (watcher && !op.isMarker) watcher.lowered(nodes[i], routine.builder.tape, values[i]);
      } else {
        this.position = i;
        watcher?.enter(nodes[i]);
        dispatch(STRUCTURES, nodes[i], this);
        watcher?.leave();
      }
    }
    this.position = nodes.length;
  }

  /** A scalar as a value of the open block. */
  valueOf(node: Node): number {
    const i = this.order.indexOf(node);
    if (this.values[i] !== NONE) return this.values[i];
    if (i < this.blockStart) this.reloaded.push(i);
    const { builder } = this.routine;
    const number = node.constant;
    return (this.values[i] =
      number === undefined ? builder.load(this.slots[i]) : builder.constant(number, node.kind));
  }

  /** A slot that holds a scalar once the open block is closed. */
  slotOf(node: Node): number {
    const i = this.order.indexOf(node);
    if (this.slots[i] !== NO_SLOT) {
      this.sharedSlots.add(this.slots[i]);
      return this.slots[i];
    }
    const { layout } = this.routine;
    if (node.constant !== undefined) return layout.constant(node.constant, node.kind);
    return (this.slots[i] = this.store(node, layout.slot()));
  }

  store(node: Node, slot: number): number {
    this.routine.builder.tape.push(Code.store, this.valueOf(node), slot);
    return slot;
  }

  /** Closes the open block, keeping in slots what is needed after the node being lowered. */
  closeBlock(): void {
    const { values, position } = this;
    const { nodes } = this.order;
    for (let i = this.blockStart; i < position; i++) {
      if (values[i] !== NONE && this.usage.lastUse[i] > position) this.slotOf(nodes[i]);
    }
    values.fill(NONE, this.blockStart, position);
    for (const i of this.reloaded.splice(0)) values[i] = NONE;
    this.blockStart = position;
    this.routine.closeBlock();
  }

  /** Lowers a scalar variable or parameter. */
  fetch(node: Node): void {
    if (this.slots[this.position] !== NO_SLOT) return;
    if (!this.surroundings.source) throw leakedParameter();
    this.bindValue(this.surroundings.source(node, this));
  }
}

/** A constant is loaded where it is used, and a result is bound by the node that it is of. */
const nothing = (): void => undefined;

const STRUCTURES: StructureTable<[Scope], void> = {
  constant: nothing,
  result: nothing,
  custom: nothing,
  variable: (node, scope) => (node.shape ? scope.arrays.variable(node) : scope.fetch(node)),
  parameter: (node, scope) =>
    node.shape && scope.surroundings.makeArrays ? scope.arrays.parameter(node) : scope.fetch(node),
  alias: (node, scope) =>
    node.shape ? scope.arrays.alias(node) : scope.bindValue(scope.valueOf(node.inputs[0])),
  loop: lowerLoop,
  branch: lowerBranch,
  map: (node, scope) => scope.arrays.map(node),
  view: (node, scope) =>
    scope.surroundings.makeArrays ? scope.arrays.view(node) : lowerLookup(node, scope),
  accumulate: (node, scope) => scope.arrays.accumulate(node),
  assemble: (node, scope) => scope.arrays.assemble(node),
  matmul: (node, scope) => scope.arrays.matmul(node),
};
