/** What a whole program's arrays share: scratch space, pointers to fill in, and kernels to write. */
import { type Node, sizeOf } from "../../graph/node.js";
import type { Routine } from "../routine.js";
import { elementBytes } from "../stencil-library.js";
import { Arena, type Region } from "./arena.js";
import type { KernelWriter } from "./frame.js";

/** An array that stays whole. The code finds it through a pointer in the data area. */
export interface ArrayBinding {
  readonly node: Node;
  /** The slot of the pointer, which whoever runs the code must fill. */
  readonly pointer: number;
  readonly byteLength: number;
  /** A state is not an output, though a run changes it too. */
  readonly isOutput: boolean;
}

/** Whether a run changes an array. */
export function isWritten({ node, isOutput }: Pick<ArrayBinding, "node" | "isOutput">): boolean {
  return isOutput || node.variable?.isState === true;
}

/** Memory that holds an array. */
export interface Buffer {
  readonly pointer: number;
  /** The scratch space to give back when nothing reads it any more. */
  readonly regions: readonly Region[];
}

interface Launch {
  readonly write: KernelWriter;
  /** The position of the `launch` stencil. */
  readonly position: number;
  /** The slot for the offset of the kernel's frame. */
  readonly frame: number;
}

export class ProgramArrays {
  readonly bindings: ArrayBinding[] = [];
  readonly arena: Arena;
  readonly elementBytes: number;
  private readonly launches: Launch[] = [];
  private rewound = false;

  constructor(private readonly routine: Routine) {
    this.arena = new Arena(routine.layout);
    this.elementBytes = elementBytes(routine.layout.precision);
  }

  /** The buffer for an array that the caller of the program provides. */
  bind(node: Node, isOutput: boolean): Buffer {
    const pointer = this.routine.layout.word();
    this.bindings.push({
      node,
      pointer,
      byteLength: sizeOf(node.shape) * this.elementBytes,
      isOutput,
    });
    return { pointer, regions: [] };
  }

  /** A buffer in scratch space. */
  allocate(node: Node): Buffer {
    const region = this.arena.take(sizeOf(node.shape) * this.elementBytes);
    return { pointer: this.pointerTo(this.arena.reference(region)), regions: [region] };
  }

  /** A new pointer into the data area, at the offset that a slot holds. */
  pointerTo(offsetSlot: number): number {
    const pointer = this.routine.layout.word();
    this.routine.control("point", pointer, offsetSlot);
    return pointer;
  }

  /** `write` adds `index` to its address. Outside kernels that stays 0, once it has been set. */
  prepareToWrite(): void {
    if (!this.rewound) this.routine.control("rewind");
    this.rewound = true;
  }

  /** Code that may be jumped over cannot be relied on to have set it. */
  skippably(write: () => void): void {
    const { rewound } = this;
    write();
    this.rewound = rewound;
  }

  /** Runs a kernel here. Its code goes behind the program's own. */
  launch(write: KernelWriter): void {
    const { routine } = this;
    const frame = routine.layout.word();
    routine.control("aim", this.pointerTo(frame));
    this.launches.push({ write, frame, position: routine.label() });
    routine.control("launch");
  }

  /** Writes the kernels, and gives the size of the data area. */
  finish(): number {
    const { compilation, layout } = this.routine;
    for (const { write, frame, position } of this.launches) {
      compilation.writer.setTarget(position, this.routine.label());
      layout.setWord(frame, layout.embed(write(compilation)));
    }
    return this.arena.finish();
  }
}
