/** Which of TypeScript's `lib` files describe the engine that this code runs on. */

/** Each newer file, with a feature that shows whether the engine has what it declares. */
const NEWER = {
  "es2024.arraybuffer": "ArrayBuffer.prototype.transfer",
  "es2024.collection": "Map.groupBy",
  "es2024.object": "Object.groupBy",
  "es2024.promise": "Promise.withResolvers",
  "es2024.regexp": "RegExp.prototype.unicodeSets",
  "es2024.sharedmemory": "Atomics.waitAsync",
  "es2024.string": "String.prototype.toWellFormed",
  "es2025.collection": "Set.prototype.union",
  "es2025.float16": "Math.f16round",
  "es2025.intl": "Intl.DurationFormat",
  "es2025.iterator": "Iterator.from",
  "es2025.promise": "Promise.try",
  "es2025.regexp": "RegExp.escape",
  "esnext.array": "Array.fromAsync",
  "esnext.collection": "Map.prototype.getOrInsert",
  "esnext.error": "Error.isError",
  "esnext.temporal": "Temporal.Now",
  "esnext.typedarrays": "Uint8Array.fromBase64",
};

function exists(feature: string): boolean {
  const names = feature.split(".");
  const last = names.pop()!;
  return last in Object(names.reduce((owner, name) => Object(owner)[name], globalThis));
}

export function libsOfThisEngine(): string[] {
  const newer = Object.entries(NEWER).flatMap(([lib, feature]) => (exists(feature) ? lib : []));
  return ["es2023", "esnext.disposable", ...newer].map((lib) => `lib.${lib}.d.ts`);
}
