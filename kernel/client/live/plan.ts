/** Compiles a notebook's cells ahead, with the files and packages that they import. */
import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import type { Plugin } from "esbuild";
import { decodeUtf8 } from "../../../src/support/bytes.js";
import type { Plan } from "../../browser/contract.js";
import { type AheadCell, compileAhead } from "../../cells/ahead.js";
import { Compiler } from "../../cells/compiler/compiler.js";
import { ts } from "../../cells/compiler/typescript.js";
import { OWN_MODULES, RUNTIME } from "../../cells/contract.js";
import { nodeCompilerHost } from "../../node/compiler-host.js";
import { bundle } from "../browser-files.js";
import type { CodeCell } from "../notebook.js";

/** A cell that has run in Node. */
export interface RanCell {
  readonly cell: CodeCell;
  readonly index: number;
  readonly hasWidget: boolean;
}

export async function planOf(ran: readonly RanCell[], folder: string): Promise<Plan> {
  const compiler = new Compiler(nodeCompilerHost(resolve(folder)));
  const ahead = compileAhead(
    compiler,
    ran.map(({ cell }) => cell.source),
  );
  const cells = ran.map(({ cell, index, hasWidget }, at) => ({
    ...ahead[at],
    index,
    isLive: hasWidget,
    fails: cell.outputs.some((output) => output.output_type === "error"),
  }));
  // What comes after the last controls never runs in the page, so its imports stay out of it.
  const needed = ahead.slice(0, ran.findLastIndex(({ hasWidget }) => hasWidget) + 1);
  return { kind: "ahead", cells, imports: await bundleImports(needed, compiler, resolve(folder)) };
}

/** One bundle for all of them, so that a file that two others import is loaded once. */
async function bundleImports(
  cells: readonly AheadCell[],
  compiler: Compiler,
  folder: string,
): Promise<string> {
  const scripts = cells.filter(({ compiled }) => compiled.kind === "cell");
  const named = scripts.flatMap(({ source }) => ts.preProcessFile(source).importedFiles);
  const specifiers = [...new Set(named.map(({ fileName }) => fileName))].filter(isBundled);
  if (specifiers.length === 0) return "";
  const loaders = specifiers.map(
    (name) => `[${JSON.stringify(name)}, () => import(${JSON.stringify(name)})]`,
  );
  const moduleCells = cells.flatMap(({ compiled }) =>
    compiled.kind === "module" ? compiled.path : [],
  );
  const code = await bundle({
    stdin: { contents: `provide(new Map([${loaders.join()}]));`, resolveDir: folder },
    format: "esm",
    keepNames: true,
    define: { "import.meta": `${RUNTIME}.meta` },
    plugins: [cellImports(compiler, moduleCells)],
  });
  return decodeUtf8(code);
}

function isBundled(specifier: string): boolean {
  return !isBuiltin(specifier) && specifier !== "tslab" && !Object.hasOwn(OWN_MODULES, specifier);
}

/** Gives local files their operators. What cannot be bundled is left to the worker, to load or refuse. */
function cellImports(compiler: Compiler, moduleCells: readonly string[]): Plugin {
  const slashed = (path: string): string => path.replaceAll("\\", "/");
  return {
    name: "the imports of cells",
    setup(bundler) {
      bundler.onResolve(
        { filter: /./ },
        async ({ path, kind, importer, resolveDir, pluginData }) => {
          if (pluginData) return undefined;
          const inWorker = { path, namespace: "worker" };
          if (!isBundled(path) && !importer.includes("node_modules")) return inWorker;
          if (Object.hasOwn(OWN_MODULES, path)) return inWorker;
          const asCell = `${resolve(resolveDir, path).replace(/\.[jt]s$/, "")}.ts`;
          if (moduleCells.includes(slashed(asCell))) return { path: asCell };
          const found = await bundler.resolve(path, {
            kind,
            importer,
            resolveDir,
            pluginData: true,
          });
          if (found.errors.length > 0 || found.path.endsWith(".node")) return inWorker;
          return undefined;
        },
      );
      bundler.onLoad({ filter: /./, namespace: "worker" }, ({ path }) => ({
        contents: `module.exports = ${RUNTIME}.require(${JSON.stringify(path)});`,
      }));
      bundler.onLoad({ filter: /\.m?ts$/, namespace: "file" }, ({ path }) => {
        const file = compiler.compileFile(slashed(path));
        const refusal =
          "report" in file && `throw new SyntaxError(${JSON.stringify(file.report.evalue)});`;
        return { contents: "code" in file ? file.code : String(refusal), loader: "js" };
      });
    },
  };
}
