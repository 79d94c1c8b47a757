/** What a cell can import in any browser: patchlab itself, and what its page adds. */
import type { Modules, Namespace } from "../../cells/host.js";

/** `load` gives undefined for a specifier that it does not know. */
export function modulesWith(
  own: Record<string, Namespace>,
  load: (specifier: string) => Promise<Namespace> | undefined,
): Modules {
  const require = (specifier: string): Namespace => {
    if (Object.hasOwn(own, specifier)) return own[specifier];
    throw new Error(
      `A browser cannot load "${specifier}". Run this in Node, as "patchlab lab" does.`,
    );
  };
  return { require, import: async (specifier) => load(specifier) ?? require(specifier), meta: {} };
}
