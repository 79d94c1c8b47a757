/**
 * Runs a part of the built library from V8's saved bytecode. Parsing and compiling JavaScript would
 * otherwise take half of a first compilation, and Node 20 can save bytecode only for scripts, not for
 * modules. `scripts/bytecode.ts` turns each large module into a script and a call of this.
 */
import { readFileSync } from "node:fs";
import { Script } from "node:vm";

type Importer = (specifier: string) => Promise<unknown>;
type ModuleBody = (imports: object, meta: ImportMeta, importModule: Importer) => object;

/** The scripts that have run, by the URL of their bytecode, for the build to save. */
export const scripts = new Map<string, Script>();

/** The exports of the script beside a module. Bytecode from another V8 is ignored. */
export function runScript(meta: ImportMeta, imports: object, importModule: Importer): object {
  const beside = (extension: string): URL => new URL(meta.url.replace(/\.js(\?.*)?$/, extension));
  const [source, bytecode] = [beside(".script.js"), beside(".bytecode")];
  const script = new Script(readFileSync(source, "utf8"), {
    filename: source.href,
    cachedData: readFileSync(bytecode),
  });
  scripts.set(bytecode.href, script);
  return (script.runInThisContext() as ModuleBody)(imports, meta, importModule);
}
