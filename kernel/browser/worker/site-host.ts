/** Runs the cells of a site, which TypeScript checks and compiles here in the worker. */
import { changeFolder, files, putFile } from "../../../src/support/browser/files.js";
import { encodeUtf8 } from "../../../src/support/bytes.js";
import type { CellHost, Namespace } from "../../cells/host.js";
import { directClient, PLATFORM_FILES } from "../../cells/portable.js";
import { DRIVE, type Site, SITE_LIBS, TYPE_FOLDERS } from "../contract.js";
import { LocalModules } from "./local-modules.js";
import { modulesWith } from "./modules.js";

declare function importScripts(url: string): void;
/** What the script at `compilerUrl` defines. */
declare const patchlabCompiler: typeof import("./compiler.js");

export async function siteHost(
  site: Site,
  own: Record<string, Namespace>,
): Promise<Pick<CellHost, "compiler" | "modules">> {
  const fetching = fetch(site.typesUrl);
  importScripts(site.compilerUrl);
  const response = await fetching;
  if (!response.ok) throw new Error(`${site.typesUrl} answered with status ${response.status}.`);
  for (const [path, text] of Object.entries<string>(await response.json())) {
    putFile(path, () => encodeUtf8(text));
  }
  const folder = files.resolve(DRIVE, site.folder);
  changeFolder(folder);
  Object.assign(globalThis, { process: { platform: "browser", env: {} } });

  const { Compiler, importsOf } = patchlabCompiler;
  const compiler = new Compiler({
    files: PLATFORM_FILES,
    folder,
    libs: SITE_LIBS,
    ...TYPE_FOLDERS,
  });
  const local = new LocalModules(compiler, importsOf, own);
  return {
    compiler: directClient(compiler),
    modules: {
      ...modulesWith(own, (specifier) => local.import(specifier, folder)),
      noteModuleCell: (path) => void local.moduleCells.add(path),
    },
  };
}
