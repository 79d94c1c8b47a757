/** Which back end a target's options mean on this machine. A new one is entered here. */
import { compile, type Compiled, type CompileOptions } from "../../compiler/compile.js";
import { wasm32 } from "../../compiler/wasm/wasm32.js";
import type { Node } from "../../graph/node.js";
import { platform } from "../../support/platform.js";
import { loadAddon } from "../addon.js";
import type { Instance } from "../instance.js";
import { type Arithmetic, loweringAgain } from "../layout.js";
import {
  checkOptionNames,
  resolveFor,
  resolveOptions,
  type TargetOptions,
  whyNotHere,
} from "../options.js";
import type { Backend } from "./backend.js";
import { interpreterBackend } from "./interpreter.js";
import { nativeBackend } from "./native.js";
import { wasmBackend, whyNoWasm } from "./wasm.js";

export interface Choice {
  /** Makes the code that a `Program` holds. */
  readonly backend: Backend;
  /** Runs the programs, with the same results, where that code is this machine's but cannot run. */
  readonly standIn?: Backend;
}

/** Checks the options, too. */
export function chooseBackend(options: TargetOptions): Choice {
  checkOptionNames(options);
  if (options.arch === "wasm32") return { backend: wasmBackend(resolveFor(wasm32, options)) };
  const resolved = resolveOptions(options);
  const backend = nativeBackend(resolved);
  const addon = loadAddon();
  if (!(addon instanceof Error) || whyNotHere(resolved)) return { backend };
  const standIn = fallback(resolved, addon);
  const namesProcessor = options.arch !== undefined || options.instructionSet !== undefined;
  if (namesProcessor || whyNoWasm()) return { backend, standIn };
  return { backend: withStencils(standIn, resolved) };
}

/** Where WebAssembly is only the default, `explain` and `toObject` still have machine code to show. */
function withStencils(backend: Backend, options: CompileOptions): Backend {
  return {
    compile(outputs) {
      const code = backend.compile(outputs);
      let compiled: Compiled | undefined;
      const stencils = (): Compiled =>
        (compiled ??= loweringAgain(code.layout, () => compile(outputs, options)));
      return { ...code, stencils };
    },
  };
}

/** Compiles and loads a program whose code nobody will look at. */
export function instanceOf(outputs: readonly Node[], options: TargetOptions): Instance {
  const { backend, standIn = backend } = chooseBackend(options);
  return standIn.compile(outputs).load();
}

let warned = false;

function fallback({ precision, fastMath }: Arithmetic, reason: Error): Backend {
  const noWasm = whyNoWasm();
  // In a browser, WebAssembly is all that anyone expects.
  if (!warned && (noWasm || platform.system !== "browser")) {
    warned = true;
    console.warn(
      noWasm
        ? `patchlab is running programs on its reference interpreter, which is far slower than native code: ${reason.message}, and ${noWasm.message}.`
        : `patchlab is running programs as WebAssembly, which gives the same results as native code, more slowly: ${reason.message}.`,
    );
  }
  const arithmetic = { precision, fastMath };
  return noWasm ? interpreterBackend(arithmetic) : wasmBackend(resolveFor(wasm32, arithmetic));
}
