/**
 * TypeScript's own server for editors, on the checker that knows the operators. It is built to
 * `dist/tsdk/lib/tsserver.js`, the layout that editors expect of a TypeScript installation.
 */
import { createRequire, Module } from "node:module";
import type TS from "typescript";
import { withTraps } from "../cells/compiler/diagnostics.js";
import { ts } from "../cells/compiler/typescript.js";

const require = createRequire(import.meta.url);

/** Makes the server's `require` of TypeScript give the patched one. */
function substituteTypeScript(): void {
  const path = require.resolve("typescript");
  require.cache[path] = Object.assign(new Module(path), { exports: ts, loaded: true });
}

/** A plugin would do this too, but only one that every project or editor names in its settings. */
function reportTraps(): void {
  const { prototype } = ts.server.Project;
  const { getLanguageService } = prototype;
  const extended = new WeakMap<TS.LanguageService, TS.LanguageService>();
  prototype.getLanguageService = function (...args) {
    const service = getLanguageService.apply(this, args);
    if (service && !extended.has(service)) extended.set(service, extend(service));
    return extended.get(service)!;
  };
}

function extend(service: TS.LanguageService): TS.LanguageService {
  const getSemanticDiagnostics = (path: string): TS.Diagnostic[] => {
    const errors = service.getSemanticDiagnostics(path);
    const program = service.getProgram()!;
    return withTraps(errors, program.getSourceFile(path)!, program);
  };
  return Object.assign(Object.create(service), { getSemanticDiagnostics });
}

substituteTypeScript();
reportTraps();
require("typescript/lib/tsserver.js");
