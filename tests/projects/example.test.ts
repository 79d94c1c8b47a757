/** The example project, with patchlab installed from a tarball, under every tool that it names. */
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { launchChromium } from "../lab/browser.js";
import { serveFolder } from "../pages/static-server.js";
import { freePort, outputOf, startProgram, useFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";

const root = useFolder();
const project = join(root, "project");
const REPORT = /^angle 0\.(\d{3})\d{3}, estimated 0\.\1\d{3}$/;

/** The sum in line 5 has operands of different lengths. */
const FAULTY = `import { type Vector, vector } from "patchlab";

type Pair = [Vector, Vector];
export function clash([a, b]: Pair = [vector([1, 2]), vector([1, 2, 3])]) {
  return 2 * a + b;
}`;

/** `npm test` and Vitest leave settings in the environment that are not this project's. */
const inherited = Object.keys(process.env).filter((name) =>
  /^(npm_(config_(local_|global_)?prefix|package_|lifecycle_)|VITEST|NODE_ENV)/.test(name),
);
const env = { ...Object.fromEntries(inherited.map((name) => [name, undefined])), NO_COLOR: "1" };
const npm = (words: string[], cwd = project) =>
  outputOf("npm", ["--silent", ...words], { cwd, env });
const node = (...words: string[]) => startProgram(process.execPath, words, { cwd: project, env });

/** Packs a copy without its `prepare` script, which would rebuild what the other tests are using. */
async function pack() {
  const copy = join(root, "copy");
  const manifest = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  mkdirSync(copy);
  for (const name of readdirSync(packagePath()).filter((each) => manifest.files.includes(each))) {
    cpSync(packagePath(name), join(copy, name), { recursive: true });
  }
  writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  return join(copy, (await npm(["pack"], copy)).trim());
}

function addFile(name: string, text: string) {
  writeFileSync(join(project, name), text);
  onTestFinished(() => rmSync(join(project, name)));
}

async function openPage(url: string) {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(100_000);
  await page.goto(url);
  return page;
}

describeWith([command("npm"), command("chromium")], "the example project", () => {
  let report: string;

  beforeAll(async () => {
    cpSync(packagePath("examples", "project"), project, { recursive: true });
    await npm(["install", "--ignore-scripts", "--prefer-offline", "--no-audit", await pack()]);
    writeFileSync(join(project, "src", "faulty.ts"), FAULTY);
    report = (await npm(["start"])).trim();
  }, 600_000);

  it("runs under Node", () => expect(report).toMatch(REPORT));

  it("passes patchlab check", async () => {
    expect(await npm(["run", "check"])).toBe("No errors in 5 files.\n");
  });

  it("names the user's line in a stack trace under Node", async () => {
    addFile("src/crash.ts", 'import { clash } from "./faulty.js";\n\nclash();');
    const { status, stderr } = await node("--import", "patchlab/register", "src/crash.ts").ended;
    expect(status).toBe(1);
    expect(stderr).toMatch(/at clash \(.*src.faulty\.ts:5:16\)\n.*src.crash\.ts:3:1/);
  });

  it("passes its tests under Vitest, where a failure names the user's line", async () => {
    addFile(
      "src/crash.test.ts",
      'import { it } from "vitest";\nimport { clash } from "./faulty";\nit("x", () => clash());',
    );
    const { stdout, stderr } = await node("node_modules/vitest/vitest.mjs", "run").ended;
    expect(stdout).toContain("1 failed | 2 passed");
    expect(stderr).toContain("clash src/faulty.ts:5:16");
  });

  it("gives the same numbers from a Vite build in a browser, with a source map", async () => {
    const main = readFileSync(join(project, "src", "main.ts"), "utf8");
    onTestFinished(() => writeFileSync(join(project, "src", "main.ts"), main));
    const exposed = `import { clash } from "./faulty";\nimport { stencils } from "patchlab";\nObject.assign(window, { clash, stencils });`;
    writeFileSync(join(project, "src", "main.ts"), main + exposed);
    await npm(["run", "build"]);
    const server = await serveFolder(join(project, "dist"));
    onTestFinished(server.close);
    const page = await openPage(server.url);
    expect(await page.locator("pre:not(:empty)").textContent()).toBe(report);
    const listing = 'stencils("aarch64").symbols.get("mul_r2_r5_r7").disassemble().then(String)';
    expect(await page.evaluate(listing)).toContain("fmul");

    const stack: string = await page.evaluate(
      "Error.stackTraceLimit = 50; try { clash() } catch (e) { e.stack }",
    );
    const places = [...stack.matchAll(/(assets\/.*\.js):(\d+):(\d+)/g)].map(
      ([, file, line, column]) => {
        const map = new TraceMap(readFileSync(join(project, "dist", `${file}.map`), "utf8"));
        return originalPositionFor(map, { line: Number(line), column: Number(column) - 1 });
      },
    );
    expect(places.at(-1)).toMatchObject({
      source: expect.stringMatching(/src\/faulty\.ts$/),
      line: 5,
    });
  });

  it("runs on Vite's development server", async () => {
    const port = String(await freePort());
    const vite = node("node_modules/vite/bin/vite.js", "--host", "127.0.0.1", "--port", port);
    onTestFinished(async () => void (vite.child.kill(), await vite.ended));
    await vite.printed(/ready in/);
    const page = await openPage(`http://127.0.0.1:${port}/`);
    expect(await page.locator("pre:not(:empty)").textContent()).toBe(report);
  });
});
