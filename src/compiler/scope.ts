/** Lowers a graph, or a body in it, to a routine's blocks. Values cross between blocks in slots. */
import { leakedParameter, neededOutputs } from "../graph/bodies.js";
import type { Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { Order } from "../graph/order.js";
import { loopOf, positionOf } from "../graph/structures.js";
import { Code } from "./instructions.js";
import type { Routine } from "./routine.js";
import { NONE } from "./tape.js";
import { Usage } from "./usage.js";

/** What a loop's arrays need done around its steps. */
export interface LoopArrays {
  /** After a step's scalars are computed, and before its last block is closed. */
  endStep(): void;
  /** After that block. */
  advance(): void;
}

/** The part of the lowering that knows arrays. A kernel's body has none. */
export interface ArrayLowering {
  lower(node: Node): void;
  /** Prepares the arrays that go into a loop and come out of it. `inner` is the loop's body. */
  enterLoop(node: Node, inner: Scope, needed: ReadonlySet<number>): LoopArrays;
}

/** No slot lies at 0, where the header of a data area is. */
const NO_SLOT = 0;

export class Scope {
  /** The position of the node that is being lowered. */
  position = 0;
  /** Made when the first array is met. */
  makeArrays: ((scope: Scope) => ArrayLowering) | undefined = undefined;
  /** Puts a parameter or variable that has no slot yet into the open block. */
  source: (node: Node) => number = () => {
    throw leakedParameter();
  };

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
    readonly order = new Order(outputs),
  ) {
    this.values = new Int32Array(order.nodes.length).fill(NONE);
    this.slots = new Int32Array(order.nodes.length);
  }

  /** Who uses each node. A graph of scalars alone never needs to know. */
  get usage(): Usage {
    return (this.knownUsage ??= new Usage(this.order, this.outputs));
  }

  get arrays(): ArrayLowering {
    return (this.knownArrays ??= this.makeArrays!(this));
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
    const { nodes } = this.order;
    for (let i = 0; i < nodes.length; i++) {
      const { op, a, b, c } = nodes[i];
      if (op.scalar) {
        const first = this.valueOf(a!);
        values[i] = routine.builder.operation(
          op.code,
          first,
          b ? this.valueOf(b) : NONE,
          c ? this.valueOf(c) : NONE,
        );
      } else {
        this.position = i;
        this.lowerStructure(nodes[i]);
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
    if (this.slots[i] !== NO_SLOT) return this.slots[i];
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

  private lowerStructure(node: Node): void {
    const { op } = node;
    if (op === Op.loop) return this.lowerLoop(node);
    if (op === Op.result || op === Op.constant) return;
    if (node.shape || node.inputs.length > 0) return this.arrays.lower(node);
    if (this.slots[this.position] === NO_SLOT) this.bindValue(this.source(node));
  }

  private lowerLoop(node: Node): void {
    const { routine } = this;
    const loop = loopOf(node);
    const results = this.usage.usersOf(node);
    const needed = neededOutputs(loop, results.map(positionOf));
    const inner = new Scope(
      routine,
      [...needed].map((k) => loop.outputs[k]),
    );
    inner.makeArrays = this.makeArrays;

    const carrySlots = new Map<number, number>();
    loop.parameters.forEach((parameter, k) => {
      if (parameter.shape) return;
      if (k < loop.carried && needed.has(k))
        carrySlots.set(k, this.store(node.inputs[k], routine.layout.slot()));
      if (inner.order.has(parameter))
        inner.bindSlot(parameter, carrySlots.get(k) ?? this.slotOf(node.inputs[k]));
    });
    this.closeBlock();
    const hasArrays = [...node.inputs, ...results].some(({ shape }) => shape);
    const arrays =
      hasArrays && this.makeArrays ? this.arrays.enterLoop(node, inner, needed) : undefined;

    routine.repeat(loop.count, () => {
      inner.run();
      arrays?.endStep();
      for (const [k, slot] of carrySlots) inner.store(loop.outputs[k], slot);
      routine.closeBlock();
      arrays?.advance();
    });
    for (const result of results) {
      if (!result.shape) this.bindSlot(result, carrySlots.get(positionOf(result))!);
    }
  }
}
