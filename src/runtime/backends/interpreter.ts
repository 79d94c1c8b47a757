/** The back end that makes no code: it walks the graph at every run, and so works anywhere. */
import type { ArrayBinding } from "../../compiler/compile.js";
import { DataLayout } from "../../compiler/data-layout.js";
import { elementBytes } from "../../compiler/stencil-library.js";
import { leakedParameter } from "../../graph/bodies.js";
import { interpret } from "../../graph/interpreter.js";
import { type Node, sizeOf } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { orderWithState } from "../../graph/order.js";
import { Instance } from "../instance.js";
import type { Arithmetic, ProgramLayout } from "../layout.js";
import { ProgramMemory } from "../memory.js";
import type { Backend } from "./backend.js";

export function interpreterBackend(options: Arithmetic): Backend {
  return {
    compile(outputs) {
      const layout = layOut(outputs, options);
      return { arch: "interpreter", bytes: new Uint8Array(0), layout, load: () => loaded(layout) };
    },
  };
}

/** Gives a place to each variable and output, and to nothing else. */
function layOut(outputs: readonly Node[], options: Arithmetic): ProgramLayout {
  const { order, states } = orderWithState(outputs);
  if (order.nodes.some((node) => node.op === Op.parameter)) throw leakedParameter();
  const area = new DataLayout(options.precision);
  const slotFor = ({ variable, kind }: Node): number =>
    variable ? area.initialized(variable.initial as number, kind) : area.slot();
  const slots = new Map<Node, number>();
  const arrays: ArrayBinding[] = [];
  for (const node of new Set([...order.nodes.filter(({ variable }) => variable), ...outputs])) {
    if (node.shape) {
      const byteLength = sizeOf(node.shape) * elementBytes(options.precision);
      arrays.push({ node, pointer: area.word(), byteLength, isOutput: !node.variable });
    } else {
      slots.set(
        node,
        node.constant === undefined ? slotFor(node) : area.constant(node.constant, node.kind),
      );
    }
  }
  const previous = new Map(
    states.flatMap((state) => (state.shape ? [] : [[state, slotFor(state)]])),
  );
  const updates = new Map(states.map((state) => [state, state.variable!.next!]));
  const data = area.image();
  return { options, outputs, data, dataSize: data.length, slots, previous, updates, arrays };
}

function loaded(layout: ProgramLayout): Instance {
  const memory = new ProgramMemory(layout, new Uint8Array(layout.dataSize));
  return new Instance(memory, (count) => {
    for (let i = 0; i < count; i++) interpretOnce(memory);
  });
}

function interpretOnce(memory: ProgramMemory): void {
  const { outputs, updates, options } = memory.compiled;
  const states = [...updates.keys()];
  const roots = [...outputs, ...updates.values()];
  const values = interpret(roots, {
    precision: options.precision,
    input: (node) => memory.get(node),
  });
  outputs.forEach((output, i) => output.variable || memory.set(output, values[i]));
  states.forEach((state, i) => memory.advance(state, values[outputs.length + i]));
}
