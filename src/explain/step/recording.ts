/** Runs a program on the stepper's machine, and writes down some of its steps. */
import { DATA_ALIGNMENT } from "../../compiler/data-layout.js";
import { REGISTER_COUNT } from "../../compiler/instructions.js";
import { Fill } from "../../compiler/piece.js";
import type { Datum } from "../../graph/interpreter.js";
import type { Node } from "../../graph/node.js";
import { ProgramMemory } from "../../runtime/memory.js";
import { alignUp } from "../../support/integers.js";
import type { Stages } from "../stages.js";
import { operationOf } from "../stencil-source.js";
import { Behaviours } from "./behaviours.js";
import { Machine } from "./machine.js";
import type { Content } from "./storage.js";

/** What a register or a slot holds. A pointer is in words, and a vector has an entry a lane. */
export type Reading = number | boolean | string | readonly (number | boolean)[];

/** A slot that some recorded step uses. */
export interface WatchedSlot {
  readonly name: string;
  /** What it held before the first of them. */
  readonly initial: Reading;
}

export interface Frame {
  /** The position of the stencil. */
  readonly position: number;
  /** After the stencil, as far as the last spare in use. One not yet written holds nothing. */
  readonly registers: readonly (Reading | undefined)[];
  /** What the slots that the stencil read or wrote hold after it. */
  readonly used: ReadonlyMap<WatchedSlot, Reading>;
  readonly cursor: string | undefined;
  readonly index: number;
}

export interface Recording {
  readonly frames: readonly Frame[];
  /** In the order of their addresses. */
  readonly slots: readonly WatchedSlot[];
  /** If the machine got to the end: how many steps that took, and what the run left. */
  readonly end: { readonly count: number; readonly memory: ProgramMemory } | undefined;
}

/** In scalar stencils: some seconds to get to the first step, and a moment to finish after the last. */
const WORK_BEFORE = 20_000_000;
const WORK_AFTER = 1_000_000;
const LARGEST_MEMORY = 2 ** 28;

interface Region {
  readonly name: string;
  readonly start: number;
}

export class Recorder {
  private readonly machine: Machine;
  private readonly memory: ProgramMemory;
  /** Where each of the program's arrays is on the machine. */
  private readonly regions: Region[] = [];
  private readonly watched = new Map<number, WatchedSlot>();
  private readonly visited: Uint8Array;
  private count = 0;

  /** @param input What each variable and state holds when the run starts. */
  constructor(
    private readonly stages: Stages,
    input: (variable: Node) => Datum,
  ) {
    const { compiled, slots } = stages;
    let size = alignUp(compiled.dataSize, DATA_ALIGNMENT);
    for (const { pointer, byteLength } of compiled.arrays) {
      this.regions.push({ name: slots.name(pointer, 0).replace(/^&/, ""), start: size });
      // The gap tells a pointer to the end of an array from one to the start of the next.
      size = alignUp(size + byteLength + 1, DATA_ALIGNMENT);
    }
    if (size > LARGEST_MEMORY) {
      throw new RangeError(
        `This program works on ${size} bytes, and step() takes at most ${LARGEST_MEMORY}. Step through a smaller one.`,
      );
    }
    this.visited = new Uint8Array(compiled.assembly.stencils.length);
    const behaviours = new Behaviours(compiled.options);
    this.machine = new Machine(compiled, size, (stencil) => behaviours.of(stencil));
    this.memory = new ProgramMemory(
      compiled,
      this.machine.storage.bytes.subarray(0, compiled.dataSize),
    );
    this.load(input);
  }

  record(start: number, limit: number): Recording {
    const { machine } = this;
    machine.budget = WORK_BEFORE;
    this.runWhile(() => this.count < start);
    const frames: Frame[] = [];
    while (frames.length < limit && this.canGoOn()) frames.push(this.recordStep());
    if (machine.work > machine.budget) {
      throw new RangeError(
        `step() gives up after the work of ${WORK_BEFORE} scalar stencils, which this program reaches at step ${this.count}. Show earlier steps, or step through a smaller program.`,
      );
    }
    machine.budget = machine.work + WORK_AFTER;
    this.runWhile(() => true);
    const slots = [...this.watched].sort(([a], [b]) => a - b).map(([, slot]) => slot);
    return { frames, slots, end: machine.next === undefined ? this.finish() : undefined };
  }

  private load(input: (variable: Node) => Datum): void {
    const { memory, regions } = this;
    const { storage, compiled } = this.machine;
    for (const node of [...compiled.slots.keys(), ...compiled.arrays.map((array) => array.node)]) {
      if (!node.variable) continue;
      const value = input(node);
      memory.set(node, typeof value === "number" ? value : value.slice());
    }
    for (const [node, slot] of [...compiled.slots, ...compiled.previous])
      storage.mark(slot, node.kind);
    memory.arrays.forRun().forEach((array, i) => {
      const { node, pointer, byteLength } = compiled.arrays[i];
      storage.bytes.set(
        new Uint8Array(array.buffer, array.byteOffset, byteLength),
        regions[i].start,
      );
      storage.mark(regions[i].start, node.kind, byteLength);
      storage.writeWhole(pointer, regions[i].start, "pointer");
    });
  }

  private finish(): Recording["end"] {
    const { memory, regions, count } = this;
    memory.arrays.forRun().forEach(({ buffer, byteOffset, byteLength }, i) => {
      const { start } = regions[i];
      new Uint8Array(buffer, byteOffset).set(
        this.machine.storage.bytes.subarray(start, start + byteLength),
      );
    });
    memory.runs++;
    return { count, memory };
  }

  private canGoOn(): boolean {
    const { next, work, budget } = this.machine;
    return next !== undefined && work <= budget;
  }

  private runWhile(condition: () => boolean): void {
    while (this.canGoOn() && condition()) this.step();
  }

  private step(): void {
    const { machine, visited } = this;
    const position = machine.next!;
    if (!visited[position]) this.markConstant(position);
    visited[position] = 1;
    machine.step();
    this.count++;
  }

  /** Any other slot gets its type from what is stored in it. */
  private markConstant(position: number): void {
    const { storage, compiled, data } = this.machine;
    if (operationOf(compiled.assembly.stencils[position].name) !== "load") return;
    const offset = compiled.assembly.argument(position, Fill.A);
    const { layout } = this.stages.origins.blockAt(position)!;
    const kind = layout.kindOfConstant(offset);
    if (kind) storage.mark(data + offset, kind, layout.slotBytes);
  }

  private recordStep(): Frame {
    const { machine, watched } = this;
    const position = machine.next!;
    const readers = new Map<WatchedSlot, () => Reading>();
    machine.watchSlot = (offset, lanes, content) => {
      const address = machine.data + offset;
      const read = (): Reading => this.reading(address, lanes, content);
      if (!watched.has(address)) {
        watched.set(address, { name: this.stages.slots.name(offset, position), initial: read() });
      }
      readers.set(watched.get(address)!, read);
    };
    this.step();
    machine.watchSlot = undefined;
    const length = Math.max(REGISTER_COUNT, machine.lanes.findLastIndex(Boolean) + 1);
    return {
      position,
      registers: Array.from({ length }, (_, k) =>
        machine.lanes[k] > 0 ? this.reading(machine.register(k), machine.lanes[k]) : undefined,
      ),
      used: new Map([...readers].map(([slot, read]) => [slot, read()])),
      cursor: Number.isNaN(machine.cursor) ? undefined : this.pointerText(machine.cursor),
      index: machine.index,
    };
  }

  private reading(address: number, lanes: number, known?: Content): Reading {
    const { storage } = this.machine;
    const content = known ?? storage.contentAt(address);
    const at = (lane: number): number | boolean => {
      const value = storage.read(address + lane * storage.elementBytes, content);
      return content === "bool" ? value !== 0 : value;
    };
    if (content === "pointer") return this.pointerText(Number(at(0)));
    return lanes === 1 ? at(0) : Array.from({ length: lanes }, (_, lane) => at(lane));
  }

  private pointerText(address: number): string {
    const region = this.regions.findLast(({ start }) => start <= address);
    if (!region) return `data + ${address}`;
    return `&${region.name}[${(address - region.start) / this.machine.storage.elementBytes}]`;
  }
}
