/** Node's larger modules, loaded when they are first used. Each would slow every start-up. */
import { createRequire } from "node:module";

interface Builtins {
  child_process: typeof import("node:child_process");
  crypto: typeof import("node:crypto");
  os: typeof import("node:os");
  v8: typeof import("node:v8");
  vm: typeof import("node:vm");
  zlib: typeof import("node:zlib");
}

export const requireFromPackage = createRequire(import.meta.url);

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return requireFromPackage(`node:${name}`) as Builtins[Name];
}
