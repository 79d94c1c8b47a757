/** The user's own C: compiled to look at, or made an operation. The work loads on first use. */
import type { ElfFile } from "../elf/file.js";
import type { CompileCOptions } from "./compile-c.js";
import type { Operation, OperationDefinition } from "./operation.js";

export type { CompileCOptions, Operation, OperationDefinition };

/**
 * Compiles C with your clang, and opens the object file. Its functions show each line of the source
 * beside its instructions.
 *
 * ```ts
 * const elf = await compileC("int twice(int n) { return 2 * n; }", { arch: "aarch64" });
 * elf.symbols.get("twice");
 * ```
 */
export async function compileC(source: string, options: CompileCOptions = {}): Promise<ElfFile> {
  return (await import("./compile-c.js")).compiledC(source, options);
}

/**
 * Makes a C function of your own an operation of traced programs, on every processor. It needs clang.
 *
 * ```ts
 * const cube = await defineOperation({
 *   name: "cube",
 *   source: "real cube(real x) { return x * x * x; }",
 *   derivative: (x) => [3 * x * x],
 * });
 * cube(variable(2)); // 8
 * cube.stencil("aarch64");
 * ```
 */
export async function defineOperation(definition: OperationDefinition): Promise<Operation> {
  return (await import("./define-operation.js")).definedOperation(definition);
}
