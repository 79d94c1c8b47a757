/** The files that TypeScript sees: the current cell, earlier cells' declarations, and the disk. */
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type TS from "typescript";
import { packagePath } from "../../../src/support/node/package-root.js";
import { OWN_MODULES, PREDECLARED } from "../contract.js";
import { Documents } from "./documents.js";
import { ts } from "./typescript.js";

const require = createRequire(import.meta.url);
const TYPES = packagePath("dist", "types");

/** The declaration file of one of patchlab's entry points. */
export function typesOf(module: string): string {
  return join(TYPES, OWN_MODULES[module].types);
}

const COMPILER_OPTIONS: TS.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"],
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  customConditions: ["node"],
  types: [],
  // These three are as in tslab, whose notebooks must pass.
  strict: false,
  experimentalDecorators: true,
  useDefineForClassFields: false,
  allowImportingTsExtensions: true,
  allowUnreachableCode: true,
  resolveJsonModule: true,
  preserveConstEnums: true,
  skipLibCheck: true,
  declaration: true,
  sourceMap: true,
  newLine: ts.NewLineKind.LineFeed,
  // Nothing is written, but TypeScript will not emit where a file could be overwritten.
  suppressOutputPathCheck: true,
  operatorsFile: join(TYPES, "src/lang/operators.d.ts"),
  paths: {
    ...Object.fromEntries(Object.keys(OWN_MODULES).map((name) => [name, [typesOf(name)]])),
    // Lets a cell's declarations name the library's unexported types, wherever it is installed.
    "patchlab/~/*": [join(TYPES, "*")],
    tslab: [join(dirname(require.resolve("tslab")), "public.d.ts")],
  },
};

const NODE_TYPES = dirname(require.resolve("@types/node/package.json"));
const NODE_CONSOLE = join(NODE_TYPES, "console.d.ts");
const ALL_OF_NODE = join(NODE_TYPES, "index.d.ts");

/** With two members that TypeScript calls but does not document. */
interface Host extends TS.LanguageServiceHost {
  getModuleResolutionCache(): TS.ModuleResolutionCache;
  hasInvalidatedResolutions(path: string): boolean;
}

/** Resolves `/// <reference types="…" />`. Everyone gets the kernel's copy of Node's types. */
function resolveTypes(
  reference: TS.FileReference | string,
  importer: string,
  host: TS.ModuleResolutionHost,
): TS.ResolvedTypeReferenceDirectiveWithFailedLookupLocations {
  const name = typeof reference === "string" ? reference : reference.fileName;
  if (name !== "node")
    return ts.resolveTypeReferenceDirective(name, importer, COMPILER_OPTIONS, host);
  const resolvedFileName = importer.startsWith(TYPES) ? NODE_CONSOLE : ALL_OF_NODE;
  return { resolvedTypeReferenceDirective: { primary: true, resolvedFileName } };
}

export class Project {
  readonly service: TS.LanguageService;
  /** One name serves every cell, so that TypeScript can reuse the last program. */
  readonly cellPath: string;
  readonly documents = new Documents((path) => this.isInstalled(path));
  readonly #memory = new Map<string, { text: string; version: number }>();
  readonly #roots = new Set([NODE_CONSOLE, ...PREDECLARED.map(typesOf)]);
  readonly #resolutions = new Map<string, TS.ResolvedModuleWithFailedLookupLocations>();
  #visitor: string | undefined;
  #version = 0;

  constructor(
    readonly folder: string,
    readonly cancellation: TS.HostCancellationToken,
  ) {
    this.cellPath = join(folder, "__cell__.ts");
    this.write(this.cellPath, "");
    this.service = ts.createLanguageService(this.#createHost(), this.documents.registry);
  }

  /** Whether a file is taken never to change. The notebook's own folder may lie inside a package. */
  isInstalled(path: string): boolean {
    const rest = path.startsWith(`${this.folder}/`) ? path.slice(this.folder.length) : path;
    return rest.includes("/node_modules/") || path.startsWith(TYPES);
  }

  /** Sets a file that exists only in memory. */
  write(path: string, text: string): void {
    this.#memory.set(path, { text, version: ++this.#version });
  }

  /** Keeps a file in every program, for the globals that it declares. */
  addRoot(path: string): void {
    this.#roots.add(path);
  }

  /**
   * Node's declarations take longer to load than all the others together, so at first only `console`
   * is there. This adds the rest, and is false if it had been added before.
   */
  addNodeTypes(): boolean {
    if (this.#roots.has(ALL_OF_NODE)) return false;
    this.addRoot(ALL_OF_NODE);
    return true;
  }

  /** The program around the current cell, and around `visitor` if that is given. */
  program(visitor?: string): TS.Program {
    this.#visitor = visitor;
    // Files on disk may have changed.
    this.#version++;
    return this.service.getProgram()!;
  }

  #createHost(): TS.LanguageServiceHost {
    const readFile = (path: string): string | undefined =>
      this.#memory.get(path)?.text ?? ts.sys.readFile(path);
    const packages = ts.createModuleResolutionCache(this.folder, (name) => name, COMPILER_OPTIONS);
    const host: Host = {
      getCompilationSettings: () => COMPILER_OPTIONS,
      getCurrentDirectory: () => this.folder,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      getCancellationToken: () => this.cancellation,
      getProjectVersion: () => String(this.#version),
      getScriptFileNames: () => [...this.#roots, this.#visitor ?? this.cellPath],
      getScriptVersion: (path) => this.#versionOf(path),
      getScriptSnapshot: (path) => {
        // The language service asks for the text of every file, every time, changed or not.
        const text = this.documents.textOf(path, this.#versionOf(path)) ?? readFile(path);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      readFile,
      fileExists: (path) => this.#memory.has(path) || ts.sys.fileExists(path),
      directoryExists: ts.sys.directoryExists,
      getDirectories: ts.sys.getDirectories,
      readDirectory: ts.sys.readDirectory,
      realpath: ts.sys.realpath,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      // Without this, each new program reads the package.json above each of its files again.
      getModuleResolutionCache: () => packages,
      // A package may have been installed, or a file written, since an import last failed.
      hasInvalidatedResolutions: (path) => !this.isInstalled(path),
      resolveTypeReferenceDirectiveReferences: (references, importer) =>
        references.map((reference) => resolveTypes(reference, importer, host)),
      resolveModuleNameLiterals: (literals, importer, _redirect, options, file) =>
        literals.map((literal) => {
          const mode = ts.getModeForUsageLocation(file, literal, options);
          return this.#resolve(literal.text, importer, mode, host);
        }),
    };
    return host;
  }

  #resolve(
    name: string,
    importer: string,
    mode: TS.ResolutionMode,
    host: TS.ModuleResolutionHost,
  ): TS.ResolvedModuleWithFailedLookupLocations {
    const key = `${dirname(importer)}\0${name}\0${mode}`;
    const known = this.#resolutions.get(key);
    if (known) return known;
    const options = COMPILER_OPTIONS;
    const found = ts.resolveModuleName(name, importer, options, host, undefined, undefined, mode);
    const path = found.resolvedModule?.resolvedFileName ?? "";
    if (this.isInstalled(importer) || this.isInstalled(path)) this.#resolutions.set(key, found);
    return found;
  }

  #versionOf(path: string): string {
    const file = this.#memory.get(path);
    if (file) return String(file.version);
    if (this.isInstalled(path)) return this.documents.versionOfInstalled(path);
    const stats = statSync(path, { throwIfNoEntry: false });
    return `${stats?.mtimeMs} ${stats?.size}`;
  }
}
