/** The entry point of the script that brings TypeScript to a site. Live pages go without it. */
import { ts } from "../../cells/compiler/typescript.js";

export { Compiler } from "../../cells/compiler/compiler.js";

/** The specifiers that a module imports, each with the place of its opening quote. */
export function importsOf(code: string): { specifier: string; start: number }[] {
  const { importedFiles } = ts.preProcessFile(code);
  return importedFiles.map(({ fileName, pos }) => ({ specifier: fileName, start: pos }));
}
