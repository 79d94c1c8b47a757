/** The engine's WebAssembly, whose types TypeScript declares only for browsers. */

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
}

interface Engine {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: object };
  Memory: new (pages: { initial: number; maximum: number }) => WasmMemory;
}

/** Undefined where it is switched off, as by `node --jitless` or a browser's lockdown mode. */
export function webAssembly(): Engine | undefined {
  return (globalThis as { WebAssembly?: Engine }).WebAssembly;
}
