/** Watches a compilation, to know which nodes of the graph each stencil is there for. */
import type { Compiled } from "../../compiler/compile.js";
import { Code } from "../../compiler/instructions.js";
import { Fill } from "../../compiler/piece.js";
import { ARITY, type Tape } from "../../compiler/tape.js";
import type { Block, Watcher } from "../../compiler/watcher.js";
import type { Node } from "../../graph/node.js";
import { lowerBound } from "../../support/integers.js";
import { operationOf } from "../stencil-source.js";

/** These only fetch a value. Whichever operation first needs it happens to append them. */
const FETCHES: readonly number[] = [Code.load, Code.read, Code.splat];

/** The nodes behind the values of one tape. */
class TapeOrigins {
  private readonly nodes: (Node[] | undefined)[] = [];
  private claimed = 0;
  private users: Map<number, number> | undefined;
  /** Whether its values were copied from another tape, as those of a packed block are. */
  isCopy = false;

  constructor(private readonly tape: Tape) {}

  of(value: number): readonly Node[] {
    return this.nodes[value] ?? [];
  }

  /** The nodes behind what a sink stores, or behind the first operation that uses a fetched value. */
  servedBy(value: number): readonly Node[] {
    const { tape } = this;
    if (tape.isSink(value)) return this.of(tape.a[value]);
    const user = (this.users ??= this.firstUsers()).get(value);
    return user === undefined ? [] : this.of(user);
  }

  private firstUsers(): Map<number, number> {
    const { tape } = this;
    const users = new Map<number, number>();
    for (let user = tape.length - 1; user >= 0; user--) {
      if (tape.isSink(user)) continue;
      for (let k = 0; k < ARITY[tape.code[user]]; k++) users.set(tape.operand(user, k), user);
    }
    return users;
  }

  /** Gives some nodes a value, and whatever else has been appended on the way to it. */
  claim(value: number, nodes: readonly Node[]): void {
    if (value < this.claimed) this.add(value, nodes);
    while (this.claimed < this.tape.length) this.add(this.claimed++, nodes);
  }

  private add(value: number, nodes: readonly Node[]): void {
    if (FETCHES.includes(this.tape.code[value]) || this.tape.isSink(value)) return;
    for (const node of nodes) (this.nodes[value] ??= []).push(node);
  }
}

export class Origins implements Watcher {
  /** In the order of their stencils. */
  readonly blocks: Block[] = [];
  private readonly tapes = new Map<Tape, TapeOrigins>();
  /** For each tape that is regrouped, the values that have a counterpart on the new one. */
  private readonly copied = new Map<Tape, Set<number>>();
  private readonly open: Node[] = [];
  /** The structure that was being lowered when a block or a control stencil was written. */
  private readonly structures = new Map<Block | number, Node | undefined>();
  /** The position of each `launch`, in the order of the kernels. */
  private readonly launches: number[] = [];
  private readonly variables = new Map<number, Node>();

  constructor(private readonly compiled: Compiled) {
    for (const [node, slot] of compiled.slots) if (node.variable) this.variables.set(slot, node);
  }

  lowered(node: Node, tape: Tape, value: number): void {
    this.originsIn(tape).claim(value, [node]);
  }

  enter(structure: Node): void {
    this.open.push(structure);
  }

  leave(): void {
    this.open.pop();
  }

  regrouped(from: Tape, value: number, to: Tape, copy: number): void {
    if (!this.copied.has(from)) this.copied.set(from, new Set());
    const copied = this.copied.get(from)!;
    const parts = new Set([value]);
    for (const part of parts) {
      for (let k = 0; k < ARITY[from.code[part]]; k++) {
        if (!copied.has(from.operand(part, k))) parts.add(from.operand(part, k));
      }
    }
    copied.add(value);
    const old = this.originsIn(from);
    this.originsIn(to).isCopy = true;
    this.originsIn(to).claim(
      copy,
      [...parts].flatMap((part) => old.of(part)),
    );
  }

  block(block: Block): void {
    this.blocks.push(block);
    this.structures.set(block, this.open.at(-1));
  }

  control(position: number): void {
    this.structures.set(position, this.open.at(-1));
    if (this.operationAt(position) === "launch") this.launches.push(position);
  }

  /** The block that a stencil is in. A control stencil is in none. */
  blockAt(position: number): Block | undefined {
    const { blocks } = this;
    const block = blocks[lowerBound(blocks.length, (i) => blocks[i].end <= position)];
    return block?.start <= position ? block : undefined;
  }

  /**
   * What a stencil is there for, the most telling first. Loading a variable belongs to the
   * variable, and any other move or spill to the operation that needed it.
   */
  nodesAt(position: number): Node[] {
    const variable = this.variableAt(position);
    if (variable && this.operationAt(position) === "load") return [variable];
    const block = this.blockAt(position);
    const own = block ? this.operationsAt(block, position) : [];
    const structure = this.structures.get(block ?? position) ?? this.launcherOf(position);
    return [...(own.length > 0 ? own : [structure]), variable].filter((node) => node !== undefined);
  }

  /** The slot of the program's own data area that a stencil stores to, if it does. */
  storedAt(position: number): number | undefined {
    return this.operationAt(position) === "store" ? this.mainSlotAt(position) : undefined;
  }

  private operationsAt({ tape, schedule, starts }: Block, position: number): Node[] {
    const value = schedule[lowerBound(starts.length, (step) => starts[step] <= position) - 1];
    const values = tape.code[value] === Code.sincos ? [value, tape.b[value]] : [value];
    const origins = this.originsIn(tape);
    const own = values.flatMap((each) => origins.of(each));
    // Packing moves values through memory, which is no work of the loop that happens to come next.
    const isMove = own.length === 0 && origins.isCopy && this.launchOf(position) === undefined;
    return isMove ? [...origins.servedBy(value)] : own;
  }

  private variableAt(position: number): Node | undefined {
    const slot = this.mainSlotAt(position);
    return slot === undefined ? undefined : this.variables.get(slot);
  }

  private mainSlotAt(position: number): number | undefined {
    const { assembly } = this.compiled;
    const usesSlot =
      /_m(_|$)/.test(assembly.stencils[position].sourceName) &&
      !/^(read|splat|write|user_.*)$/.test(this.operationAt(position));
    const isMain = this.launchOf(position) === undefined;
    return usesSlot && isMain ? assembly.argument(position, Fill.A) : undefined;
  }

  private launcherOf(position: number): Node | undefined {
    const launch = this.launchOf(position);
    return launch === undefined ? undefined : this.structures.get(launch);
  }

  /** For a stencil of an array kernel, the position of that kernel's `launch`. */
  private launchOf(position: number): number | undefined {
    const { launches, compiled } = this;
    const startsBefore = (i: number): boolean =>
      compiled.assembly.argument(launches[i], Fill.TARGET) <= position;
    return launches[lowerBound(launches.length, startsBefore) - 1];
  }

  private operationAt(position: number): string {
    return operationOf(this.compiled.assembly.stencils[position].name);
  }

  private originsIn(tape: Tape): TapeOrigins {
    if (!this.tapes.has(tape)) this.tapes.set(tape, new TapeOrigins(tape));
    return this.tapes.get(tape)!;
  }
}
