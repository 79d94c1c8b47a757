/** Every architecture that programs can be compiled for. */
import type { Architecture, Family } from "./architecture.js";
import { x86_64 } from "./x86_64.js";

export const ARCHITECTURES = { x86_64 } satisfies Record<string, Architecture>;

export type ArchitectureName = keyof typeof ARCHITECTURES;

export function architectureNamed(name: string): Architecture {
  if (Object.hasOwn(ARCHITECTURES, name)) return ARCHITECTURES[name as ArchitectureName];
  const known = Object.keys(ARCHITECTURES).join(", ");
  throw new RangeError(`Unknown architecture ${JSON.stringify(name)}. Choose one of ${known}.`);
}

export function familiesOf(architecture: Architecture): Family[] {
  const all = architecture.instructionSets.flatMap(({ scalar, packed }) => [scalar, packed]);
  return [...new Set(all.filter((family) => family !== undefined))];
}
