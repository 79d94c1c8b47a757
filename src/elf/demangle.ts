/** Turns C++ and Rust symbol names back into source form, with a demangler that loads on first use. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { runInNewContext } from "node:vm";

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

/** Each back-reference can double the result, so a name with many gets a time limit. */
const HARMLESS_REFERENCES = 28;
const TIME_LIMIT_MS = 250;

let compiled: object | undefined;
let demangler: Demangler | undefined;

/** The package's own entry point imports WebAssembly as a module, which Node 20 cannot do. */
function load(): Demangler {
  const path = createRequire(import.meta.url).resolve("gecko-profiler-demangle/index_bg.wasm");
  compiled ??= new WebAssembly.Module(readFileSync(path));
  const imports = { "./index_bg.js": { __wbindgen_init_externref_table: () => {} } };
  return new WebAssembly.Instance(compiled, imports).exports;
}

function run(wasm: Demangler, name: string): string {
  const bytes = Buffer.from(name);
  const input = wasm.__wbindgen_malloc(bytes.length, 1);
  new Uint8Array(wasm.memory.buffer).set(bytes, input);
  const [output, size] = wasm.demangle_any(input, bytes.length);
  const text = Buffer.from(wasm.memory.buffer, output, size).toString();
  wasm.__wbindgen_free(output, size, 1);
  return text;
}

/** The readable form of a name, or the name itself if it has none. */
export function demangle(name: string): string {
  if (!/^_(Z|R[A-Z])/.test(name)) return name;
  const wasm = (demangler ??= load());
  const work = (): string => run(wasm, name);
  try {
    const references = name.match(/[STB][\dA-Za-z]{0,3}?_/g)?.length ?? 0;
    if (references <= HARMLESS_REFERENCES) return work();
    const vm = createRequire(import.meta.url)("node:vm") as {
      runInNewContext: typeof runInNewContext;
    };
    return vm.runInNewContext("work()", { work }, { timeout: TIME_LIMIT_MS }) as string;
  } catch {
    // It ran out of time or of stack, and its heap may be half updated.
    demangler = undefined;
    return name;
  }
}
