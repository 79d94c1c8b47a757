/** Names the slots of a program's data area, from what the code does with them. */
import type { Compiled } from "../compiler/compile.js";
import { HEADER_BYTES, readScalar, WORD_BYTES } from "../compiler/data-layout.js";
import { Fill } from "../compiler/piece.js";
import { elementBytes } from "../compiler/stencil-library.js";
import type { Block } from "../compiler/watcher.js";
import type { Output } from "../pictures/graph/labels.js";
import type { Node } from "../graph/node.js";
import { isSlotHole, operationOf } from "./stencil-source.js";

export interface Slot {
  readonly offset: number;
  readonly size: number;
  /** What listings call it: a variable's name, or a constant's value. */
  readonly name: string;
  readonly role: string;
  readonly initial?: string;
}

const POINTER_HOLES = /^(point A|shift [AB]|seek A|aim A)$/;

function numberText(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

export class Slots {
  /** The position after the program's `finish`. Array kernels follow, each with its own frame. */
  readonly mainEnd: number;
  private readonly main = new Map<number, Slot>();
  private readonly view: DataView;
  private readonly scalarBytes: number;

  constructor(
    private readonly compiled: Compiled,
    outputs: readonly Output[],
    private readonly blocks: readonly Block[],
  ) {
    const { data, assembly, options } = compiled;
    this.view = new DataView(data.buffer, data.byteOffset, data.length);
    this.scalarBytes = elementBytes(options.precision);
    this.mainEnd = assembly.stencils.findIndex(({ name }) => name === "finish") + 1;
    this.add(0, HEADER_BYTES, "header", "filled by the runner");
    this.addNodes(outputs);
    for (const { tape } of blocks.filter(({ start }) => start < this.mainEnd)) {
      for (const [load, value] of tape.constants) {
        this.add(tape.b[load], this.scalarBytes, numberText(value), "constant", numberText(value));
      }
    }
    this.addTheRest();
  }

  /** The slots of the main data area, in order. */
  get all(): Slot[] {
    return [...this.main.values()].sort((a, b) => a.offset - b.offset);
  }

  /** What the stencil at `position` means by an offset. */
  name(offset: number, position: number): string {
    if (position < this.mainEnd) return this.main.get(offset)?.name ?? `data[${offset}]`;
    const tape = this.blocks.find(({ start, end }) => start <= position && position < end)?.tape;
    const found = [...(tape?.constants ?? [])].find(([load]) => tape!.b[load] === offset);
    return found ? numberText(found[1]) : `frame[${offset}]`;
  }

  private add(offset: number, size: number, name: string, role: string, initial?: string): void {
    if (!this.main.has(offset)) this.main.set(offset, { offset, size, name, role, initial });
  }

  private addNodes(outputs: readonly Output[]): void {
    const { slots, previous, arrays, options } = this.compiled;
    const names = new Map<Node, string>();
    for (const { name, nodes } of outputs) {
      nodes.forEach((node, i) => names.set(node, nodes.length > 1 ? `${name}[${i}]` : name));
    }
    let unnamed = 0;
    const nameOf = (node: Node): string => {
      if (!names.has(node) && !node.variable?.name) names.set(node, `input${unnamed++}`);
      return node.variable?.name ?? names.get(node)!;
    };
    for (const [node, offset] of slots) {
      const { variable, kind } = node;
      const role = `${variable ? (variable.isState ? "state" : "input") : "output"}, ${kind}`;
      const value = readScalar(this.view, offset, kind, options.precision);
      const initial = kind === "bool" ? String(value !== 0) : numberText(value);
      this.add(offset, this.scalarBytes, nameOf(node), role, variable && initial);
    }
    for (const [node, offset] of previous) {
      this.add(offset, this.scalarBytes, `previous ${nameOf(node)}`, "state before the last run");
    }
    for (const { node, pointer, isOutput } of arrays) {
      const role = `pointer to ${node.variable?.isState ? "a state" : isOutput ? "an output" : "an input"} array of ${node.shape!.join(" × ")}`;
      this.add(pointer, WORD_BYTES, `&${nameOf(node)}`, role);
    }
  }

  /** What a stencil writes is a temporary, and what is only read is a whole-number constant. */
  private addTheRest(): void {
    const { assembly } = this.compiled;
    const onlyRead = new Map<number, number>();
    for (let position = 0; position < this.mainEnd; position++) {
      const { name, holes } = assembly.stencils[position];
      for (const { fill } of holes) {
        if (fill > Fill.C) continue;
        const offset = assembly.argument(position, fill);
        const operation = operationOf(name);
        if (this.main.has(offset) || !isSlotHole(operation, Fill[fill])) continue;
        const use = `${operation} ${Fill[fill]}`;
        if (use === "store A") {
          this.add(offset, this.scalarBytes, `temp${offset}`, "spilled or carried value");
        } else if (use === "clear A")
          this.add(offset, WORD_BYTES, `count${offset}`, "loop counter");
        else if (POINTER_HOLES.test(use))
          this.add(offset, WORD_BYTES, `pointer${offset}`, "pointer");
        else onlyRead.set(offset, /^(point B|\w+ C)$/.test(use) ? WORD_BYTES : this.scalarBytes);
      }
    }
    for (const [offset, size] of onlyRead) {
      if (offset + 4 > this.view.byteLength) continue;
      const value = String(this.view.getInt32(offset, true));
      this.add(offset, size, value, "constant", value);
    }
  }
}
