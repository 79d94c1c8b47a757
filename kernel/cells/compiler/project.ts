/** The files that TypeScript sees: the current cell, earlier cells' declarations, and the disk. */
import type TS from "typescript";
import { OWN_MODULES, PREDECLARED } from "../contract.js";
import type { CompilerHost } from "../host.js";
import { Documents } from "./documents.js";
import { folderOf, within } from "./paths.js";
import { ts } from "./typescript.js";

const COMPILER_OPTIONS: TS.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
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
};

const NODE_CONSOLE = "console.d.ts";
const ALL_OF_NODE = "index.d.ts";

/** With two members that TypeScript calls but does not document. */
interface ServiceHost extends TS.LanguageServiceHost {
  getModuleResolutionCache(): TS.ModuleResolutionCache;
  hasInvalidatedResolutions(path: string): boolean;
}

export class Project {
  readonly service: TS.LanguageService;
  /** One name serves every cell, so that TypeScript can reuse the last program. */
  readonly cellPath: string;
  readonly documents = new Documents((path) => this.isInstalled(path));
  readonly #memory = new Map<string, { text: string; version: number }>();
  readonly folder: string;
  #options: TS.CompilerOptions;
  readonly #roots: Set<string>;
  readonly #resolutions = new Map<string, TS.ResolvedModuleWithFailedLookupLocations>();
  #visitor: string | undefined;
  #version = 0;

  constructor(
    private readonly host: CompilerHost,
    readonly cancellation: TS.HostCancellationToken,
  ) {
    this.folder = host.folder;
    this.#options = this.#createOptions();
    this.#roots = new Set(PREDECLARED.map((module) => this.typesOf(module)));
    if (host.nodeTypes) this.addRoot(within(host.nodeTypes, NODE_CONSOLE));
    this.cellPath = within(host.folder, "__cell__.ts");
    this.write(this.cellPath, "");
    this.service = ts.createLanguageService(this.#createServiceHost(), this.documents.registry);
  }

  /** The declaration file of one of patchlab's entry points. */
  typesOf(module: string): string {
    return within(this.host.ownTypes, OWN_MODULES[module].types);
  }

  /** Whether a file is taken never to change. The notebook's own folder may lie inside a package. */
  isInstalled(path: string): boolean {
    const rest = path.startsWith(`${this.folder}/`) ? path.slice(this.folder.length) : path;
    const { ownTypes, libFolder } = this.host;
    return (
      rest.includes("/node_modules/") || path.startsWith(ownTypes) || path.startsWith(libFolder)
    );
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
    const path = this.host.nodeTypes && within(this.host.nodeTypes, ALL_OF_NODE);
    if (!path || this.#roots.has(path)) return false;
    this.addRoot(path);
    // Node has this too, but TypeScript declares it only among what browsers have.
    const web = this.host.files.readFile(within(this.host.libFolder, "lib.webworker.d.ts"));
    this.declareGlobally(
      "WebAssembly",
      /^declare namespace WebAssembly \{[^]*?^\}/m.exec(web ?? "")?.[0] ?? "",
    );
    return true;
  }

  /** Adds a declaration to every program. False if `name` had one from here already. */
  declareGlobally(name: string, declaration: string): boolean {
    const path = within(this.host.ownTypes, `global-${name}.d.ts`);
    if (this.#roots.has(path)) return false;
    this.write(path, declaration);
    this.addRoot(path);
    return true;
  }

  /** The program around the current cell, and around `visitor` if that is given. */
  program(visitor?: string, standardDecorators = false): TS.Program {
    this.#visitor = visitor;
    if (this.#options.experimentalDecorators === standardDecorators) {
      this.#options = { ...this.#options, experimentalDecorators: !standardDecorators };
    }
    // Files on disk may have changed.
    this.#version++;
    return this.service.getProgram()!;
  }

  #createOptions(): TS.CompilerOptions {
    const { libs, ownTypes, nodeTypes, moduleTypes = {} } = this.host;
    const own = Object.keys(OWN_MODULES).map((name) => [name, this.typesOf(name)]);
    const modules = [...own, ...Object.entries(moduleTypes)];
    return {
      ...COMPILER_OPTIONS,
      lib: [...libs],
      customConditions: [nodeTypes ? "node" : "browser"],
      paths: {
        ...Object.fromEntries(modules.map(([name, path]) => [name, [path]])),
        // Lets a cell's declarations name the library's unexported types, wherever it is installed.
        "patchlab/~/*": [within(ownTypes, "*")],
      },
    };
  }

  #createServiceHost(): TS.LanguageServiceHost {
    const { files, libFolder, libs } = this.host;
    const readFile = (path: string): string | undefined =>
      this.#memory.get(path)?.text ?? files.readFile(path);
    const packages = ts.createModuleResolutionCache(this.folder, (name) => name, this.#options);
    const host: ServiceHost = {
      getCompilationSettings: () => this.#options,
      getCurrentDirectory: () => this.folder,
      getDefaultLibFileName: () => within(libFolder, libs[0]),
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
      fileExists: (path) => this.#memory.has(path) || files.fileExists(path),
      // Earlier cells are in the folder, even if nothing else is.
      directoryExists: (path) => path === this.folder || files.directoryExists(path),
      getDirectories: files.getDirectories,
      readDirectory: files.readDirectory,
      realpath: files.realpath,
      useCaseSensitiveFileNames: () => !files.ignoresCase,
      // Without this, each new program reads the package.json above each of its files again.
      getModuleResolutionCache: () => packages,
      // A package may have been installed, or a file written, since an import last failed.
      hasInvalidatedResolutions: (path) => !this.isInstalled(path),
      resolveTypeReferenceDirectiveReferences: (references, importer) =>
        references.map((reference) => this.#resolveTypes(reference, importer, host)),
      resolveModuleNameLiterals: (literals, importer, _redirect, options, file) =>
        literals.map((literal) => {
          const mode = ts.getModeForUsageLocation(file, literal, options);
          return this.#resolve(literal.text, importer, mode, host);
        }),
    };
    return host;
  }

  /** Resolves `/// <reference types="…" />`. Everyone gets the kernel's copy of Node's types. */
  #resolveTypes(
    reference: TS.FileReference | string,
    importer: string,
    host: TS.ModuleResolutionHost,
  ): TS.ResolvedTypeReferenceDirectiveWithFailedLookupLocations {
    const name = typeof reference === "string" ? reference : reference.fileName;
    const { nodeTypes, ownTypes } = this.host;
    if (name !== "node" || !nodeTypes) {
      return ts.resolveTypeReferenceDirective(name, importer, this.#options, host);
    }
    const file = importer.startsWith(ownTypes) ? NODE_CONSOLE : ALL_OF_NODE;
    const resolvedFileName = within(nodeTypes, file);
    return { resolvedTypeReferenceDirective: { primary: true, resolvedFileName } };
  }

  #resolve(
    name: string,
    importer: string,
    mode: TS.ResolutionMode,
    host: TS.ModuleResolutionHost,
  ): TS.ResolvedModuleWithFailedLookupLocations {
    const key = `${folderOf(importer)}\0${name}\0${mode}`;
    const known = this.#resolutions.get(key);
    if (known) return known;
    const options = this.#options;
    const found = ts.resolveModuleName(name, importer, options, host, undefined, undefined, mode);
    const path = found.resolvedModule?.resolvedFileName ?? "";
    if (this.isInstalled(importer) || this.isInstalled(path)) this.#resolutions.set(key, found);
    return found;
  }

  #versionOf(path: string): string {
    const file = this.#memory.get(path);
    if (file) return String(file.version);
    if (this.isInstalled(path)) return this.documents.versionOfInstalled(path);
    return this.host.files.versionOf(path);
  }
}
