/**
 * Parses files for the language service, and keeps them. It differs from TypeScript's own registry
 * in two ways. A package stays parsed while cells that do not mention it come between those that
 * do. And its doc comments, which are most of Node's declarations, wait until someone asks for help.
 */
import type TS from "typescript";
import { ts } from "./typescript.js";

type Acquire = TS.DocumentRegistry["acquireDocumentWithKey"];

export class Documents {
  readonly registry: TS.DocumentRegistry;
  readonly #parsed = new Map<string, { version: string; file: TS.SourceFile }>();
  readonly #commented = new Set<string>();

  constructor(private readonly isInstalled: (path: string) => boolean) {
    const acquire: Acquire = (name, _path, _settings, _key, snapshot, version, kind, given) => {
      const known = this.#parsed.get(name);
      if (known?.version === version) return known.file;
      const skips = isInstalled(name) && !this.#commented.has(name);
      const jsDocParsingMode = ts.JSDocParsingMode[skips ? "ParseNone" : "ParseAll"];
      const options = { ...(given as TS.CreateSourceFileOptions), jsDocParsingMode };
      const file = ts.createLanguageServiceSourceFile(
        name,
        snapshot,
        options,
        version,
        false,
        kind,
      );
      this.#parsed.set(name, { version, file });
      return file;
    };
    this.registry = {
      ...ts.createDocumentRegistry(),
      acquireDocumentWithKey: acquire,
      updateDocumentWithKey: acquire,
      releaseDocumentWithKey: (path) => {
        if (!isInstalled(path)) this.#parsed.delete(path);
      },
    };
  }

  textOf(path: string, version: string): string | undefined {
    const known = this.#parsed.get(path);
    return known?.version === version ? known.file.text : undefined;
  }

  versionOfInstalled(path: string): string {
    return this.#commented.has(path) ? "with comments" : "without comments";
  }

  /** Has the next program parse these files' doc comments. False if that changes nothing. */
  wantComments(paths: readonly string[]): boolean {
    const before = this.#commented.size;
    for (const path of paths.filter(this.isInstalled)) this.#commented.add(path);
    return this.#commented.size > before;
  }
}
