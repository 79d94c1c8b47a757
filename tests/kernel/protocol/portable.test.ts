/** The kernel bundled for a browser, in a context that has none of Node's globals. */
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createContext, runInContext } from "node:vm";
import { build, type Plugin } from "esbuild";
import { expect, it } from "vitest";
import { compileAhead } from "../../../kernel/cells/ahead.js";
import { patchChecker } from "../../../kernel/cells/compiler/checker-patch.js";
import { Compiler } from "../../../kernel/cells/compiler/compiler.js";
import { nodeCompilerHost } from "../../../kernel/node/compiler-host.js";
import * as library from "../../../src/index.js";
import { packagePath } from "../../../src/support/node/package-root.js";

const CELLS = [
  "const x = variable(3); let scale = 2; const y = () => scale * x ** 2;",
  "scale = 10; ({ y: evaluate(y()) })",
  "function fail() {\n  throw new RangeError('no');\n}\nfail()",
  "const text: string = x",
];

const patched: Plugin = {
  name: "patched TypeScript",
  setup: (bundler) =>
    bundler.onLoad({ filter: /lib.typescript\.js$/ }, ({ path }) => ({
      contents: patchChecker(readFileSync(path, "utf8")),
    })),
};

/** `setup` is code that makes `compiler`. It finds `given` among its globals. */
async function runCells(setup: string, given: unknown) {
  const contents = `
    import { EVAL_SCRIPTS } from "./kernel/cells/portable.js";
    import { startOnThisThread } from "./kernel/protocol/single-thread.js";
    ${setup}
    const modules = { import: async () => library, require() {}, meta: {} };
    const host = { ...EVAL_SCRIPTS, compiler, modules, isOwnPlace: (place) => /bundle|node:/.test(place) };
    globalThis.kernel = startOnThisThread(host, { patchlab: "", typescript: "", engine: "" }, send);`;
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: packagePath() },
    bundle: true,
    platform: "browser",
    write: false,
    metafile: true,
    plugins: [patched],
  });
  const messages: { type: string; content: Record<string, unknown> }[] = [];
  let replied = () => {};
  const send = (channel, message) => (messages.push(message), channel === "shell" && replied());
  const web = { setTimeout, clearTimeout, queueMicrotask, TextEncoder, TextDecoder, URL };
  const context = createContext({ ...web, AbortController, crypto, library, given, send });
  runInContext(outputFiles[0].text, context, { filename: "bundle.js" });
  for (const code of CELLS) {
    const header = { msg_type: "execute_request" };
    context.kernel.receive("shell", { header, content: { code }, buffers: [] });
    await new Promise<void>((resolve) => (replied = resolve));
  }
  const contentsOf = (wanted) => messages.filter((m) => m.type === wanted).map((m) => m.content);
  expect(contentsOf("execute_result")).toMatchObject([{ data: { "text/plain": "{ y: 90 }" } }]);
  const [thrown, refused] = contentsOf("error");
  expect(String(thrown.traceback)).toContain("at fail (In[3]:2:9)");
  expect(refused.evalue).toMatch(/'Value.*' is not assignable to type 'string'/);
  return Object.keys(metafile.inputs);
}

it("checks and runs cells with TypeScript's files in memory", async () => {
  const files = { "/lib": "node_modules/typescript/lib", "/types": "dist/types" };
  const given = Object.entries(files).flatMap(([inMemory, folder]) =>
    readdirSync(packagePath(folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".d.ts") && statSync(packagePath(folder, name)).isFile())
      .map((name) => [`${inMemory}/${name}`, () => readFileSync(packagePath(folder, name))]),
  );
  await runCells(
    `import { Compiler } from "./kernel/cells/compiler/compiler.js";
     import { directClient, PLATFORM_FILES } from "./kernel/cells/portable.js";
     import { putFile } from "./src/support/browser/files.js";
     for (const [path, contents] of given) putFile(path, contents);
     const compiler = directClient(new Compiler({ files: PLATFORM_FILES, folder: "/drive",
       libFolder: "/lib", libs: ["lib.es2023.d.ts"], ownTypes: "/types" }));`,
    given,
  );
});

it("runs cells that were compiled ahead, with no TypeScript in the bundle", async () => {
  const cells = compileAhead(new Compiler(nodeCompilerHost(packagePath("notebooks"))), CELLS);
  const inputs = await runCells(
    `import { aheadClient } from "./kernel/cells/ahead.js";
     const compiler = aheadClient(JSON.parse(given));`,
    JSON.stringify(cells),
  );
  expect(inputs.filter((path) => /typescript|cells.(compiler|emit)/.test(path))).toEqual([]);
});
