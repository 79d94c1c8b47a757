/** Turns C++ and Rust symbol names back into source form, with a demangler that loads on first use. */
import { decodeUtf8, encodeUtf8 } from "../support/bytes.js";
import { platform } from "../support/platform.js";
import { LONGEST_NAME } from "./words.js";

interface Demangler {
  readonly memory: { buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(pointer: number, size: number, alignment: number): void;
  demangle_any(pointer: number, size: number): [pointer: number, size: number];
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Demangler };
};

/** Two back-references can double the result, so a name that could grow this long is timed. */
const HARMLESS_LENGTH = 2 ** 22;
const TIME_LIMIT_MS = 250;
const LEAST_TIME_LIMIT_MS = 10;

let compiled: object | undefined;
let demangler: Demangler | undefined;
let timeLimit = TIME_LIMIT_MS;

/** The package's own entry point imports WebAssembly as a module, which Node 20 cannot do. */
function load(): Demangler {
  const { files } = platform;
  compiled ??= new WebAssembly.Module(
    files.read(files.dependencyPath("gecko-profiler-demangle/index_bg.wasm")),
  );
  const imports = { "./index_bg.js": { __wbindgen_init_externref_table: () => {} } };
  return new WebAssembly.Instance(compiled, imports).exports;
}

function run(wasm: Demangler, name: string): string {
  const bytes = encodeUtf8(name);
  const input = wasm.__wbindgen_malloc(bytes.length, 1);
  new Uint8Array(wasm.memory.buffer).set(bytes, input);
  const [output, size] = wasm.demangle_any(input, bytes.length);
  const text = decodeUtf8(new Uint8Array(wasm.memory.buffer, output, size));
  wasm.__wbindgen_free(output, size, 1);
  return text;
}

function runTimed(work: () => string): string {
  const text = platform.withTimeLimit(timeLimit, work);
  timeLimit = TIME_LIMIT_MS;
  return text;
}

/** The readable form of a name, or the name itself if it has none. */
export function demangle(name: string): string {
  if (!/^_(Z|R[A-Z])/.test(name)) return name;
  const wasm = (demangler ??= load());
  const references = name.match(/[STB][\dA-Za-z]{0,3}?_/g)?.length ?? 0;
  const isHarmless = name.length * 2 ** (references / 2) <= HARMLESS_LENGTH;
  try {
    const text = isHarmless ? run(wasm, name) : runTimed(() => run(wasm, name));
    // What it cannot read comes back without the first underscore.
    return text === name.slice(1) || text.length > LONGEST_NAME ? name : text;
  } catch {
    // It ran out of time or of stack, and its heap may be half updated.
    demangler = undefined;
    timeLimit = Math.max(LEAST_TIME_LIMIT_MS, timeLimit >> 1);
    return name;
  }
}
