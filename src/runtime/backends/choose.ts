/** Which back end a target's options mean on this machine. A new one is entered here. */
import type { Node } from "../../graph/node.js";
import { loadAddon } from "../addon.js";
import type { Instance } from "../instance.js";
import type { Arithmetic } from "../layout.js";
import { resolveOptions, type TargetOptions, whyNotHere } from "../options.js";
import type { Backend } from "./backend.js";
import { interpreterBackend } from "./interpreter.js";
import { nativeBackend } from "./native.js";

export interface Choice {
  /** Makes the code that a `Program` holds. */
  readonly backend: Backend;
  /** Runs the programs, with the same results, where that code is this machine's but cannot run. */
  readonly standIn?: Backend;
}

/** Checks the options, too. */
export function chooseBackend(options: TargetOptions): Choice {
  const resolved = resolveOptions(options);
  const backend = nativeBackend(resolved);
  const addon = loadAddon();
  if (!(addon instanceof Error) || whyNotHere(resolved)) return { backend };
  return { backend, standIn: fallback(resolved, addon) };
}

/** Compiles and loads a program whose code nobody will look at. */
export function instanceOf(outputs: readonly Node[], options: TargetOptions): Instance {
  const { backend, standIn = backend } = chooseBackend(options);
  return standIn.compile(outputs).load();
}

let warned = false;

function fallback(arithmetic: Arithmetic, reason: Error): Backend {
  if (!warned) {
    warned = true;
    console.warn(
      `patchlab is running programs on its reference interpreter, which is far slower than native code: ${reason.message}.`,
    );
  }
  return interpreterBackend(arithmetic);
}
