/** Node's module hooks behind `patchlab/register`. What Node could load before, it loads as before. */
import { statSync } from "node:fs";
import type { LoadFnOutput, LoadHook, ResolveHook } from "node:module";
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type TS from "typescript";
import { hasModifier, walk } from "../cells/compiler/outline.js";
import { ts } from "../cells/compiler/typescript.js";
import { isErased } from "../cells/emit/syntax.js";
import { isOwnSource, isTypeScript } from "./sources.js";
import { FileTransformer, type Transformed } from "./transform.js";

const CANNOT_READ = ["ERR_UNKNOWN_FILE_EXTENSION", "ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX"];

const transformer = new FileTransformer("node");

function ownSourceAt(url: string | undefined): string | undefined {
  const path = url?.startsWith("file:") ? fileURLToPath(url) : "";
  return isOwnSource(path) ? path : undefined;
}

/** Where Node finds nothing, a TypeScript file may mean `./arm.ts` by `./arm.js` or `./arm`. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    const importer = ownSourceAt(context.parentURL);
    if (!importer || !isTypeScript(importer) || !/^\.{1,2}(\/|$)/.test(specifier)) throw error;
    const path = fileURLToPath(new URL(specifier, context.parentURL));
    const endings = [".ts", ".tsx", ".js", "/index.ts", "/index.js"];
    const found = [path.replace(/\.(m?)js$/, ".$1ts"), ...endings.map((end) => path + end)].find(
      (candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile(),
    );
    if (!found) throw error;
    return next(pathToFileURL(found).href, context);
  }
};

export const load: LoadHook = async (url, context, next) => {
  const path = ownSourceAt(url);
  // Unlike Node, TypeScript also reads the UTF-16 that PowerShell writes.
  const text = path && ts.sys.readFile(path);
  if (!path || text === undefined) return next(url, context);
  const operators = transformer.usesPatchlab(path, text);
  const ours = (): LoadFnOutput => moduleOf(path, transformer.transform(path, text, { operators }));
  if (operators && isTypeScript(path)) return ours();
  try {
    const loaded = await next(url, context);
    if (loaded.format === "module" && operators) return ours();
    return loaded.format?.endsWith("typescript") && !nodeCanRun(text, loaded.format)
      ? ours()
      : loaded;
  } catch (error) {
    if (CANNOT_READ.includes((error as NodeJS.ErrnoException).code!)) return ours();
    throw error;
  }
};

/** Node 22 reads TypeScript, but only erases it: an `export` in a CommonJS package stays one. */
function nodeCanRun(text: string, format: string): boolean {
  const file = ts.createSourceFile("file.ts", text, ts.ScriptTarget.Latest, true);
  if (format === "commonjs-typescript" && file.statements.some(isModuleSyntax)) return false;
  const kinds = [
    ts.isEnumDeclaration,
    ts.isModuleBlock,
    ts.isDecorator,
    ts.isTypeAssertionExpression,
  ];
  let erasable = true;
  walk(file, (node) => {
    erasable &&=
      !kinds.some((is) => is(node)) && !ts.isParameterPropertyDeclaration(node, node.parent);
    return erasable && !hasModifier(node, ts.SyntaxKind.DeclareKeyword);
  });
  return erasable;
}

function isModuleSyntax(node: TS.Statement): boolean {
  if (ts.isImportDeclaration(node)) return !node.importClause?.isTypeOnly;
  if (ts.isExportDeclaration(node)) return !node.isTypeOnly;
  return (
    ts.isExportAssignment(node) ||
    (hasModifier(node, ts.SyntaxKind.ExportKeyword) && !isErased(node))
  );
}

function moduleOf(path: string, { code, map }: Transformed): LoadFnOutput {
  const located = { ...JSON.parse(map), file: basename(path), sources: [pathToFileURL(path).href] };
  const encoded = Buffer.from(JSON.stringify(located)).toString("base64");
  const source = `${code}\n//# sourceMappingURL=data:application/json;base64,${encoded}`;
  return { format: "module", source, shortCircuit: true };
}
