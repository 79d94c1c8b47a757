/** WebAssembly as a processor: version 2.0, which has 128-bit vectors and no fused multiply-add. */
import type { Family, Processor } from "../architectures/architecture.js";

function family(name: string, vectorBytes?: number): Family {
  return {
    name,
    precisions: ["f64", "f32"],
    vectorBytes,
    threeOperands: true,
    memoryOperands: false,
    fused: false,
    flags: [
      "--target=wasm32",
      "-mcpu=mvp",
      "-msimd128",
      "-mnontrapping-fptoint",
      "-mmutable-globals",
    ],
  };
}

export const wasm32: Processor = {
  name: "wasm32",
  instructionSets: [
    { name: "simd128", scalar: family("scalar"), packed: family("packed", 16), fused: false },
  ],
};

/** The memory starts with the stack of the C functions, and their tables. */
export const STACK_BYTES = 2 ** 15;
export const PAGE_BYTES = 2 ** 16;
/** Where the data area is in the memory. */
export const DATA_START = PAGE_BYTES;
