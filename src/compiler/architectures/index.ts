/** Every architecture that programs can be compiled for. */
import { aarch64 } from "./aarch64.js";
import type { Architecture, Family } from "./architecture.js";
import { armv7 } from "./armv7.js";
import { riscv64 } from "./riscv64.js";
import { thumbv7em } from "./thumbv7em.js";
import { x86_64 } from "./x86_64.js";

export const ARCHITECTURES = { x86_64, aarch64, armv7, thumbv7em, riscv64 } satisfies Record<
  string,
  Architecture
>;

/** "x86_64", "aarch64", "armv7", "thumbv7em" or "riscv64"; or "wasm32" for WebAssembly. */
export type ArchitectureName = keyof typeof ARCHITECTURES | "wasm32";

export function architectureNamed(name: string): Architecture {
  if (Object.hasOwn(ARCHITECTURES, name)) return ARCHITECTURES[name as keyof typeof ARCHITECTURES];
  const known = Object.keys(ARCHITECTURES).join(", ");
  throw new RangeError(
    name === "wasm32"
      ? `This needs a processor's machine code, and wasm32 is WebAssembly. Choose one of ${known}.`
      : `Unknown architecture ${JSON.stringify(name)}. Choose one of ${known}, or wasm32.`,
  );
}

export function familiesOf(architecture: Architecture): Family[] {
  const all = architecture.instructionSets.flatMap(({ scalar, packed }) => [scalar, packed]);
  return [...new Set(all.filter((family) => family !== undefined))];
}
