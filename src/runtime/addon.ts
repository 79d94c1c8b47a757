/** Loads the in-process runner, building it at first use if the package came without one. */
import { existsSync } from "node:fs";
import type { ArchitectureName } from "../compiler/architectures/index.js";
import type { FloatArray } from "../graph/node.js";
import { buildAddon, cachedAddonPath, prebuiltAddonPath } from "../support/node/addon-build.js";

/**
 * Runs a loaded program `count` times. `bindings` has two numbers for each of `arrays`: the slot of
 * its pointer, and how many of its bytes the code touches.
 */
export type NativeRun = (count: number, bindings?: Float64Array, arrays?: FloatArray[]) => void;

/** What `runner/addon.c` exports. */
export interface Addon {
  /** The best instruction set that this processor runs. */
  readonly instructionSet: string;
  load(code: Uint8Array, data: Uint8Array): NativeRun;
  /** How many bytes to skip to reach an aligned address. */
  misalignment(bytes: Uint8Array): number;
  /** Stops the run in progress. Any thread may call it. */
  interrupt(): void;
  /** How many threads share a large kernel. With a count, it sets that first. */
  threads(count?: number): number;
}

const HOSTS: Partial<Record<string, ArchitectureName>> = { x64: "x86_64", arm64: "aarch64" };

/** This machine's architecture, if stencils run on it. Windows has another calling convention. */
export const hostArchitecture = process.platform === "win32" ? undefined : HOSTS[process.arch];

let loaded: Addon | Error | undefined;

/** The addon, or the reason why there is none. */
export function loadAddon(): Addon | Error {
  try {
    return (loaded ??= findAddon());
  } catch (error) {
    return (loaded = error as Error);
  }
}

function findAddon(): Addon {
  if (!hostArchitecture) {
    throw new Error(`there is no native runner for ${process.platform} on ${process.arch}`);
  }
  try {
    return open(prebuiltAddonPath());
  } catch {
    // It is missing, or was built against another C library.
    const path = cachedAddonPath();
    if (!existsSync(path)) buildAddon(path);
    return open(path);
  }
}

function open(path: string): Addon {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports as Addon;
}

/**
 * Asks native code on any thread of this process to stop. A run that starts later is not affected,
 * so whoever interrupts should repeat the request until the work has ended.
 */
export function interruptNativeCode(): void {
  const addon = loadAddon();
  if (!(addon instanceof Error)) addon.interrupt();
}
