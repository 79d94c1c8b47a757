/** The compiler options of a user's project, from its tsconfig.json if it has one. */
import { dirname } from "node:path";
import type TS from "typescript";
import { ts } from "../cells/compiler/typescript.js";

/** As lenient as a cell, so that code which passed there passes in a file. */
export const DEFAULT_OPTIONS: TS.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.Preserve,
  strict: false,
  useDefineForClassFields: false,
  allowImportingTsExtensions: true,
  resolveJsonModule: true,
  skipLibCheck: true,
};

export function findConfig(folder: string): string | undefined {
  return ts.findConfigFile(folder.replaceAll("\\", "/"), ts.sys.fileExists);
}

/** A tsconfig.json and those that it refers to, which is how Vite's templates are laid out. */
export function readProjects(config: string, seen = new Set<string>()): TS.ParsedCommandLine[] {
  if (seen.has(config)) return [];
  seen.add(config);
  const project = ts.getParsedCommandLineOfConfigFile(config, undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic({ messageText }) {
      throw new Error(ts.flattenDiagnosticMessageText(messageText, "\n"));
    },
  })!;
  const references = (project.projectReferences ?? []).map(ts.resolveProjectReferencePath);
  return [project, ...references.flatMap((path) => readProjects(path, seen))];
}

/** Finds the project that each file belongs to, and reads each tsconfig.json once. */
export class Settings {
  readonly #projects = new Map<string, TS.ParsedCommandLine[]>();

  projectOf(path: string): TS.ParsedCommandLine | undefined {
    const config = findConfig(dirname(path));
    if (!config) return undefined;
    const projects = this.#projects.get(config) ?? readProjects(config);
    this.#projects.set(config, projects);
    const name = path.replaceAll("\\", "/");
    return projects.find(({ fileNames }) => fileNames.includes(name)) ?? projects[0];
  }

  optionsOf(path: string): TS.CompilerOptions {
    return this.projectOf(path)?.options ?? DEFAULT_OPTIONS;
  }
}
