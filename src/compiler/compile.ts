/** The compiler's front door: from graph nodes to machine code and its data area. */
import type { Precision } from "../graph/interpreter.js";
import type { Node } from "../graph/node.js";
import { orderWithState } from "../graph/order.js";
import { allocate } from "./allocate.js";
import type { Architecture, InstructionSet } from "./architectures/architecture.js";
import { Assembly } from "./assembly.js";
import { DataLayout } from "./data-layout.js";
import { emit, type MachineCode } from "./emit.js";
import { Code } from "./instructions.js";
import { schedule } from "./schedule.js";
import { StencilLibrary } from "./stencil-library.js";
import { NONE, type Tape } from "./tape.js";
import { TapeBuilder } from "./tape-builder.js";

export interface CompileOptions {
  readonly architecture: Architecture;
  readonly instructionSet: InstructionSet;
  readonly precision: Precision;
  readonly fastMath: boolean;
}

/** A straight line of code on its way through the compiler, for those who want to watch. */
export interface Block {
  readonly tape: Tape;
  readonly schedule: Int32Array;
  /** The positions in the assembly of its first stencil, and of the one after its last. */
  readonly start: number;
  readonly end: number;
}

/** An array that stays whole. The code finds it through a pointer in the data area. */
export interface ArrayBinding {
  readonly node: Node;
  /** The slot of the pointer, which whoever runs the code must fill. */
  readonly pointer: number;
  readonly byteLength: number;
  readonly isOutput: boolean;
}

export interface Compiled {
  readonly options: CompileOptions;
  readonly outputs: readonly Node[];
  readonly assembly: Assembly;
  readonly code: MachineCode;
  /** The first bytes of the data area. The rest, up to `dataSize`, is scratch space. */
  readonly data: Uint8Array;
  readonly dataSize: number;
  /** The slot of every scalar variable, state and output. */
  readonly slots: ReadonlyMap<Node, number>;
  /** For every state, a slot with the value that the last run started from. */
  readonly previous: ReadonlyMap<Node, number>;
  readonly arrays: readonly ArrayBinding[];
}

export function compile(
  outputs: readonly Node[],
  options: CompileOptions,
  watch?: (block: Block) => void,
): Compiled {
  const { architecture, instructionSet, precision } = options;
  const library = StencilLibrary.of(architecture, instructionSet.scalar, precision);
  const { order } = orderWithState(outputs);
  const layout = new DataLayout(precision);
  const builder = new TapeBuilder(layout, order.nodes.length + outputs.length);
  const slots = new Map<Node, number>();
  const values = new Int32Array(order.nodes.length);
  const valueOf = (node?: Node): number => (node ? values[order.indexOf(node)] : NONE);

  order.nodes.forEach((node, i) => {
    if (node.op.scalar) {
      values[i] = builder.operation(
        node.op.code,
        valueOf(node.a),
        valueOf(node.b),
        valueOf(node.c),
      );
    } else if (node.variable) {
      slots.set(node, layout.initialized(node.variable.initial as number, node.kind));
      values[i] = builder.load(slots.get(node)!);
    } else {
      values[i] = builder.constant(node.constant!, node.kind);
    }
  });
  for (const output of outputs) {
    if (slots.has(output)) continue;
    slots.set(output, layout.slot());
    builder.tape.push(Code.store, valueOf(output), slots.get(output));
  }

  const assembly = new Assembly();
  const scheduled = schedule(builder.tape);
  allocate(builder.tape, scheduled, library, layout, assembly);
  watch?.({ tape: builder.tape, schedule: scheduled, start: 0, end: assembly.label });
  assembly.add(library.named("finish"));
  const code = emit(assembly);
  const data = layout.image();
  const previous = new Map<Node, number>();
  return {
    options,
    outputs,
    assembly,
    code,
    data,
    dataSize: data.length,
    slots,
    previous,
    arrays: [],
  };
}
