/** The back end that copies and patches stencils, and runs the machine code through the addon. */
import { compile, type Compiled, type CompileOptions } from "../../compiler/compile.js";
import { DATA_ALIGNMENT } from "../../compiler/data-layout.js";
import { type Addon, loadAddon } from "../addon.js";
import { Instance } from "../instance.js";
import { ProgramMemory } from "../memory.js";
import { whyNotHere } from "../options.js";
import type { Backend, Code } from "./backend.js";

export function nativeBackend(options: CompileOptions): Backend {
  return { compile: (outputs) => machineCode(compile(outputs, options)) };
}

export function machineCode(compiled: Compiled): Code {
  return {
    arch: compiled.options.architecture.name,
    bytes: compiled.code.bytes,
    layout: compiled,
    stencils: () => compiled,
    load() {
      const obstacle = whyNotHere(compiled.options);
      const addon = obstacle ? new Error(obstacle) : loadAddon();
      return addon instanceof Error ? refusing(compiled, addon.message) : loaded(compiled, addon);
    },
  };
}

/** Its variables can still be written and read. */
function refusing(compiled: Compiled, reason: string): Instance {
  return new Instance(new ProgramMemory(compiled, new Uint8Array(compiled.dataSize)), () => {
    throw new Error(reason);
  });
}

function loaded(compiled: Compiled, addon: Addon): Instance {
  const space = new Uint8Array(compiled.dataSize + DATA_ALIGNMENT);
  const start = addon.misalignment(space);
  const memory = new ProgramMemory(compiled, space.subarray(start, start + compiled.dataSize));
  const run = addon.load(compiled.code.bytes, memory.bytes);
  if (compiled.arrays.length === 0) return new Instance(memory, run);
  // A buffer can be detached at any time, so the addon takes and checks each one at every call.
  const bindings = Float64Array.from(
    compiled.arrays.flatMap((array) => [array.pointer, array.byteLength]),
  );
  return new Instance(memory, (count) => run(count, bindings, memory.arrays.forRun()));
}
