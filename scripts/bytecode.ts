/** Saves V8's bytecode for the large modules that `import "patchlab"` loads. See `src/bytecode.ts`. */
import { execFileSync } from "node:child_process";
import { readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, posix } from "node:path";

const LARGE = 20_000;

/** esbuild writes each of these at the start of a line. No module here exports what it reassigns. */
const IMPORT = /^import (?:\{([^}]*)\} from )?"([^"]+)";$/gm;
const EXPORT = /^export \{([^}]*)\};$/m;

/** A first use of the library. V8 saves the bytecode of the functions that have run. */
const WARM_UP = `
  import { writeFileSync } from "node:fs";
  import { scripts } from "./dist/bytecode.js";
  import { evaluate, grad, jit, loop, sin, stencil, tensor, variable, vmap } from "./dist/index.js";
  const x = variable([1, 2]);
  evaluate(grad(loop(2, sin(x).pow(2).sum(), (y) => y.mul(y)), x));
  jit((a, b) => a.div(b))(1, 2);
  const grid = tensor(new Float64Array(256 * 256), [256, 256]);
  stencil((a) => a.at(0, 1).add(a.at(-1, -1))).into(vmap((a) => a.sub(1))(grid), grid);
  for (const [url, script] of scripts) writeFileSync(new URL(url), script.createCachedData());
`;

export function saveBytecode(entry: string): void {
  const modules = new Set([entry]);
  for (const path of modules) {
    const text = readFileSync(path, "utf8");
    for (const [, , from] of text.matchAll(IMPORT))
      if (from.startsWith(".")) modules.add(join(dirname(path), from));
    if (statSync(path).size >= LARGE) splitModule(path, text);
  }
  execFileSync(process.execPath, ["--input-type=module", "--eval", WARM_UP]);
}

/** Each name in `a, b as c`, as [a, a] and [b, c]. */
function pairsIn(list = ""): [string, string][] {
  const names = list.split(",").map((item) => item.trim().split(" as "));
  return names.filter(([name]) => name).map(([name, alias = name]) => [name, alias]);
}

/** Leaves the imports and exports in the module, and moves the rest to a script with the same lines. */
function splitModule(path: string, text: string): void {
  const imports = [...text.matchAll(IMPORT)];
  const imported = imports
    .flatMap(([, list]) => pairsIn(list).map(([, local]) => local))
    .join(", ");
  const exported = pairsIn(EXPORT.exec(text)?.[1]);
  const stem = path.replace(/\.js$/, "");
  const body = text
    .replace(IMPORT, (statement) => statement.replace(/[^\n]/g, ""))
    .replace(
      EXPORT,
      `return { ${exported.map(([local, name]) => `${name}: ${local}`).join(", ")} };`,
    )
    .replace(/\bimport\.meta\b/g, "importMeta")
    .replace(/\bimport\((?=")/g, "importModule(")
    .replace(/^\/\/# sourceMappingURL=.*/m, "");
  const source = `"use strict"; (function ({ ${imported} }, importMeta, importModule) { ${body}})`;
  writeFileSync(
    `${stem}.script.js`,
    `${source}\n//# sourceMappingURL=${basename(stem)}.script.js.map\n`,
  );
  renameSync(`${path}.map`, `${stem}.script.js.map`);
  writeFileSync(`${stem}.bytecode`, "");

  const loader = `./${posix.relative(dirname(path).replaceAll("\\", "/"), "dist/bytecode.js")}`;
  const module = [
    ...imports.map(([statement]) => statement),
    `import { runScript } from "${loader}";`,
    `const exported = runScript(import.meta, { ${imported} }, (specifier) => import(specifier));`,
    `const { ${exported.map(([, name], i) => `${name}: export${i}`).join(", ")} } = exported;`,
    `export { ${exported.map(([, name], i) => `export${i} as ${name}`).join(", ")} };`,
  ];
  writeFileSync(path, `${module.join("\n")}\n`);
}
