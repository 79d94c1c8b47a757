/** Node's module hooks behind `patchlab/register`. What Node could load before, it loads as before. */
import { readFileSync, statSync } from "node:fs";
import type { LoadFnOutput, LoadHook, ResolveHook } from "node:module";
import { basename } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isOwnSource, isTypeScript } from "./sources.js";
import { FileTransformer, type Transformed } from "./transform.js";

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
  const isCommonJs = context.format === "commonjs" && !isTypeScript(path ?? "");
  if (!path || isCommonJs) return next(url, context);
  const text = readFileSync(path, "utf8");
  if (transformer.usesPatchlab(path, text))
    return moduleOf(path, transformer.transform(path, text));
  try {
    return await next(url, context);
  } catch (error) {
    // Node 20 reads no TypeScript, and later ones only the part that can simply be erased.
    const { code = "" } = error as NodeJS.ErrnoException;
    if (!/^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_TYPESCRIPT_SYNTAX)$/.test(code)) throw error;
    return moduleOf(path, transformer.transform(path, text, { operators: false }));
  }
};

function moduleOf(path: string, { code, map }: Transformed): LoadFnOutput {
  const located = { ...JSON.parse(map), file: basename(path), sources: [pathToFileURL(path).href] };
  const encoded = Buffer.from(JSON.stringify(located)).toString("base64");
  const source = `${code}\n//# sourceMappingURL=data:application/json;base64,${encoded}`;
  return { format: "module", source, shortCircuit: true };
}
