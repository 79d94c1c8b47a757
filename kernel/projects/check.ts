/** What `patchlab check` does: type-checks a project's files as the kernel checks a cell. */
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type TS from "typescript";
import { reject, withTraps } from "../cells/compiler/diagnostics.js";
import { ts } from "../cells/compiler/typescript.js";
import { DEFAULT_OPTIONS, findConfig, readProjects, Settings } from "./settings.js";

export interface CheckOptions {
  /** A tsconfig.json, or its folder. */
  project?: string;
}

/** One program to check. */
interface Job {
  readonly project: Pick<TS.ParsedCommandLine, "options" | "fileNames" | "errors">;
  /** The files to report on, with what they import; by default, all. */
  readonly chosen?: string[];
}

const NODE_TYPES = createRequire(import.meta.url).resolve("@types/node/package.json");

/** Prints the errors, and returns the exit code. */
export function checkFiles(paths: string[], { project }: CheckOptions): number {
  const files = new Set<string>();
  const reports = new Set<string>();
  for (const job of jobsFor(paths.flatMap(filesAt), project)) {
    const program = programOf(job);
    const own = program.getSourceFiles().filter((file) => isUsers(file, program));
    for (const { fileName, isDeclarationFile } of own) if (!isDeclarationFile) files.add(fileName);
    for (const error of errorsOf(program, own)) reports.add(describe(error));
  }
  if (files.size === 0 && reports.size === 0) {
    throw new Error("There is no TypeScript file to check here. Name one: patchlab check main.ts");
  }
  const colours = process.stdout.isTTY && process.stdout.hasColors();
  for (const report of reports) console.log(colours ? report : stripVTControlCharacters(report));
  const count = (n: number, noun: string): string => `${n || "No"} ${noun}${n === 1 ? "" : "s"}`;
  console.log(`${count(reports.size, "error")} in ${count(files.size, "file").toLowerCase()}.`);
  return reports.size > 0 ? 1 : 0;
}

function filesAt(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Error(`There is no ${path}.`);
  if (stats.isDirectory()) {
    const found = ts.sys.readDirectory(resolve(path), [".ts", ".mts", ".tsx"], [], ["**/*"]);
    if (found.length > 0) return found;
    throw new Error(`There is no TypeScript file in ${path}.`);
  }
  if (/\.([cm]?[jt]s|[jt]sx)$/.test(path)) return [resolve(path)];
  const advice = path.endsWith(".ipynb") ? ' "patchlab run" checks a notebook as it runs it.' : "";
  throw new Error(`${path} is not a TypeScript or JavaScript file.${advice}`);
}

function jobsFor(files: string[], config: string | undefined): Job[] {
  const named = config === undefined ? undefined : readProjects(configAt(config));
  if (files.length === 0) {
    const found = findConfig(process.cwd());
    const projects = named ?? (found ? readProjects(found) : undefined);
    return projects?.map((project) => ({ project })) ?? jobsFor(filesAt("."), undefined);
  }
  const settings = new Settings();
  const groups = new Map<Job["project"], string[]>();
  const loose = {
    options: DEFAULT_OPTIONS,
    fileNames: [join(dirname(NODE_TYPES), "index.d.ts")],
    errors: [],
  };
  for (const file of files) {
    const project = named?.[0] ?? settings.projectOf(file) ?? loose;
    groups.set(project, [...(groups.get(project) ?? []), file]);
  }
  return [...groups].map(([project, chosen]) => ({ project, chosen }));
}

function configAt(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isDirectory() ? resolve(path, "tsconfig.json") : resolve(path);
}

function programOf({ project, chosen }: Job): TS.Program {
  // The project's declaration files hold globals that the chosen files may need.
  const ambient = project.fileNames.filter((name) => /\.d\.[cm]?ts$/.test(name));
  const namesJavaScript = chosen?.some((name) => /jsx?$/.test(name));
  return ts.createProgram({
    rootNames: chosen ? [...ambient, ...chosen] : project.fileNames,
    options: {
      ...project.options,
      ...(namesJavaScript && { allowJs: true, checkJs: true }),
      // Nothing is built here, so the rules on what a build must be given do not apply.
      composite: false,
      declaration: project.options.declaration ?? project.options.composite,
      rootDir: undefined,
      outDir: undefined,
      declarationDir: undefined,
      incremental: false,
      tsBuildInfoFile: undefined,
      noEmit: true,
      // The project may be on a TypeScript that still has these options.
      ignoreDeprecations: ts.versionMajorMinor,
    },
    configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(
      project as TS.ParsedCommandLine,
    ),
  });
}

function isUsers(file: TS.SourceFile, program: TS.Program): boolean {
  const isInstalled = file.fileName.includes("/node_modules/");
  return !isInstalled && !program.isSourceFileFromExternalLibrary(file);
}

/** As tsc does, this stops at the first stage that has errors: those of the next would mislead. */
function errorsOf(program: TS.Program, files: TS.SourceFile[]): readonly TS.Diagnostic[] {
  const stages = [
    () => program.getConfigFileParsingDiagnostics(),
    () => files.flatMap((file) => program.getSyntacticDiagnostics(file)),
    () => [...program.getOptionsDiagnostics(), ...program.getGlobalDiagnostics()],
    () => files.flatMap((file) => withTraps(program.getSemanticDiagnostics(file), file, program)),
  ];
  for (const stage of stages) {
    const errors = stage();
    if (errors.length > 0) return errors;
  }
  return [];
}

function describe(error: TS.Diagnostic): string {
  const { file, code, messageText } = error;
  if (!file) return `Error: ${ts.flattenDiagnosticMessageText(messageText, "\n")} (TS${code})\n`;
  const place = { label: relative(".", file.fileName), offset: 0 };
  const isSyntax = code >= 1000 && code < 2000;
  const { report } = reject(isSyntax ? "SyntaxError" : "TypeError", [error], () => place);
  return `${report.traceback.join("\n")}\n`;
}
