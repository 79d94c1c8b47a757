/** The user's own C: compiled to look at, or made an operation. The work loads on first use. */
import type { ElfFile } from "../elf/file.js";
import type { CompileCOptions } from "./compile-c.js";

export type { CompileCOptions };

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
