/** Loads the in-process runner, building it at first use if the package came without one. */
import { existsSync } from "node:fs";
import type { Addon, Platform } from "../platform-interface.js";
import { buildAddon, cachedAddonPath, prebuiltAddonPath } from "./addon-build.js";

const HOSTS: Record<string, Platform["hostArchitecture"]> = { x64: "x86_64", arm64: "aarch64" };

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
