/** A compiled program, loaded into this process and ready to run. */
import { compile, type Compiled, type CompileOptions } from "../compiler/compile.js";
import { DATA_ALIGNMENT } from "../compiler/data-layout.js";
import { interpret } from "../graph/interpreter.js";
import { loadAddon, type NativeRun } from "./addon.js";
import { ProgramMemory, type Recompute } from "./memory.js";
import { resolveOptions, whyNotHere } from "./options.js";

let warned = false;

export class Instance {
  readonly memory: ProgramMemory;
  private readonly execute: (count: number) => void;

  constructor(compiled: Compiled) {
    const obstacle = whyNotHere(compiled.options);
    const addon = loadAddon();
    const space = new Uint8Array(compiled.dataSize + DATA_ALIGNMENT);
    const start = addon instanceof Error ? 0 : addon.misalignment(space);
    this.memory = new ProgramMemory(compiled, space.subarray(start, start + compiled.dataSize));
    if (obstacle) {
      this.execute = () => {
        throw new Error(obstacle);
      };
    } else if (addon instanceof Error) {
      warnOnce(addon);
      this.execute = (count) => {
        for (let i = 0; i < count; i++) interpretOnce(this.memory);
      };
    } else {
      const run = addon.load(compiled.code.bytes, this.memory.bytes);
      const hasArrays = compiled.arrays.length > 0;
      this.execute = hasArrays ? withArrays(run, this.memory) : run;
    }
  }

  run(count: number): void {
    this.execute(count);
    this.memory.runs++;
  }
}

/** A buffer can be detached at any time, so the runner takes and checks each one at every call. */
function withArrays(run: NativeRun, { compiled, arrays }: ProgramMemory): (count: number) => void {
  const bindings = Float64Array.from(
    compiled.arrays.flatMap((array) => [array.pointer, array.byteLength]),
  );
  return (count) => run(count, bindings, arrays.forRun());
}

function warnOnce(reason: Error): void {
  if (warned) return;
  warned = true;
  console.warn(
    `patchlab is running programs on its reference interpreter, which is far slower than native code: ${reason.message}.`,
  );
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

/** Computes nodes on this machine, with the arithmetic of a target that may be another. */
export function recomputeLike({ precision, fastMath }: CompileOptions): Recompute {
  return (nodes, input) => {
    const instance = new Instance(compile(nodes, resolveOptions({ precision, fastMath })));
    const { memory } = instance;
    const { slots, arrays } = memory.compiled;
    for (const node of [...slots.keys(), ...arrays.map((array) => array.node)]) {
      if (node.variable) memory.set(node, input(node));
    }
    instance.run(1);
    return nodes.map((node) => memory.get(node));
  };
}
