/**
 * The back end that makes a WebAssembly module of each program.
 *
 * A browser gives a page only about a hundred memories, and typed arrays cannot be lent to one. So
 * programs take turns in one memory: a call copies the data area and the input arrays in, and the
 * results out. A call that is interrupted thus changes nothing.
 */
import { isWritten } from "../../compiler/arrays/program-arrays.js";
import type { Processor } from "../../compiler/architectures/architecture.js";
import type { CompileOptions } from "../../compiler/compile.js";
import { DATA_ALIGNMENT } from "../../compiler/data-layout.js";
import { compileToWasm, type WasmProgram } from "../../compiler/wasm/compile.js";
import { WasmLibrary } from "../../compiler/wasm/library.js";
import { ENVIRONMENT, LIBRARY } from "../../compiler/wasm/module.js";
import { DATA_START, PAGE_BYTES } from "../../compiler/wasm/wasm32.js";
import { viewOf } from "../../support/bytes.js";
import { alignUp } from "../../support/integers.js";
import { counted } from "../../support/listing.js";
import { webAssembly } from "../../support/webassembly.js";
import { arrayTypeOf } from "../array-store.js";
import { Instance } from "../instance.js";
import { ProgramMemory } from "../memory.js";
import type { Backend } from "./backend.js";

/** A memory never shrinks, so a program that needs more has its own, which is collected with it. */
const SHARED_BYTES = 2 ** 25;
const MAX_BYTES = 2 ** 31;
/** The count of runs is an int. */
const RUNS_AT_ONCE = 2 ** 30;

export function wasmBackend(options: CompileOptions<Processor>): Backend {
  return {
    compile(outputs) {
      const program = compileToWasm(outputs, options);
      const { bytes, lowered } = program;
      const settings = [options.instructionSet.name, options.precision];
      if (options.fastMath) settings.push("fastMath");
      const sizes = `${counted(bytes.length, "byte")} of code, ${counted(lowered.dataSize, "byte")} of data`;
      return {
        arch: "wasm32",
        bytes,
        layout: lowered,
        summary: () => [{ heading: `Program for wasm32 (${settings.join(", ")}): ${sizes}` }],
        load: () => loaded(program),
      };
    },
  };
}

let library: object | Error | undefined;

function compiledLibrary(): object | Error {
  try {
    const engine = webAssembly();
    if (!engine) throw new Error("WebAssembly is switched off");
    return (library ??= new engine.Module(WasmLibrary.get().bytes));
  } catch (error) {
    return (library = error as Error);
  }
}

/** Why this process cannot run WebAssembly with vectors, if it cannot. */
export function whyNoWasm(): Error | undefined {
  const module = compiledLibrary();
  return module instanceof Error ? module : undefined;
}

/** A memory, and the math functions that are bound to it. */
interface Workspace {
  readonly buffer: ArrayBuffer;
  readonly imports: object;
}

let shared: Workspace | undefined;

function workspaceFor(bytes: number): Workspace {
  if (bytes <= SHARED_BYTES) return (shared ??= newWorkspace(SHARED_BYTES));
  if (bytes <= MAX_BYTES) return newWorkspace(bytes);
  throw new RangeError(
    `The program needs ${bytes} bytes for its arrays, and in WebAssembly it can have ${MAX_BYTES}. Use smaller tensors.`,
  );
}

function newWorkspace(bytes: number): Workspace {
  const module = compiledLibrary();
  if (module instanceof Error) throw new Error(`wasm32 code cannot run here: ${module.message}.`);
  const engine = webAssembly()!;
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new engine.Memory({ initial: pages, maximum: pages });
  const environment = { [ENVIRONMENT]: { memory } };
  const { exports } = new engine.Instance(module, environment);
  return { buffer: memory.buffer, imports: { ...environment, [LIBRARY]: exports } };
}

function instantiate(bytes: Uint8Array, { imports }: Workspace): (count: number) => void {
  const engine = webAssembly()!;
  try {
    const { exports } = new engine.Instance(new engine.Module(bytes), imports);
    return (exports as { run(count: number): void }).run;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    // Chromium compiles at most 8 MB at once on a page's own thread.
    throw new RangeError(
      `This program is ${bytes.length} bytes of WebAssembly, which is too much here. Use loop() for what repeats. (${error.message})`,
    );
  }
}

function loaded({ lowered, bytes, memoryEnd }: WasmProgram): Instance {
  // Scratch space holds nothing between runs, so only the start of the data area is kept.
  const memory = new ProgramMemory(lowered, new Uint8Array(lowered.data.length));
  let end = memoryEnd;
  const addresses = lowered.arrays.map(({ pointer, byteLength }) => {
    const address = alignUp(end, DATA_ALIGNMENT);
    viewOf(memory.bytes).setInt32(pointer, address, true);
    end = address + byteLength;
    return address;
  });
  const workspace = workspaceFor(end);
  const run = instantiate(bytes, workspace);

  const area = new Uint8Array(workspace.buffer, DATA_START, memory.bytes.length);
  const runScalars = (count: number): void => {
    area.set(memory.bytes);
    for (; count > 0; count -= RUNS_AT_ONCE) run(Math.min(count, RUNS_AT_ONCE));
    memory.bytes.set(area);
  };
  if (lowered.arrays.length === 0) return new Instance(memory, runScalars);

  const FloatArray = arrayTypeOf(lowered.options.precision);
  const copies = lowered.arrays.map(
    ({ byteLength }, k) =>
      new FloatArray(workspace.buffer, addresses[k], byteLength / FloatArray.BYTES_PER_ELEMENT),
  );
  return new Instance(memory, (count) => {
    const arrays = memory.arrays.forRun();
    lowered.arrays.forEach(({ isOutput }, k) => isOutput || copies[k].set(arrays[k]));
    runScalars(count);
    lowered.arrays.forEach((array, k) => isWritten(array) && arrays[k].set(copies[k]));
  });
}
