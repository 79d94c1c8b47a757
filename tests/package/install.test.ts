/**
 * Installs the package outside the checkout, in paths with spaces. Each installation takes a while,
 * so two stand for all eight ways unless PATCHLAB_ALL_INSTALLS=1.
 */
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { outputOf, privateHome, useFolder } from "../support/command.js";
import { startKernel } from "../support/kernel.js";
import { command, describeWith } from "../support/tools.js";
import { EXPECTED, OTHER_NODES, PROBE } from "./nodes.js";

const ALL_WAYS = ["tarball", "git"].flatMap((source) =>
  ["", " --global"].flatMap((place) =>
    ["", " --ignore-scripts"].map((how) => source + place + how),
  ),
);
const WAYS =
  process.env.PATCHLAB_ALL_INSTALLS === "1"
    ? ALL_WAYS
    : ["tarball --global --ignore-scripts", "git --ignore-scripts"];
const TIMEOUT = 600_000;

const PLAIN_JAVASCRIPT = `
import { evaluate, grad, variable } from "patchlab";
import { openElf } from "patchlab/elf";
import { adfun } from "patchlab/tape";
const x = variable(3);
console.log(evaluate(grad(x.mul(x), x)), typeof openElf, typeof adfun);`;

const TYPED = `
import { Target, variable, type Value } from "patchlab";
import { openElf } from "patchlab/elf";
import { independent } from "patchlab/tape";
const square: Value = variable(3).mul(3);
export const result: number = new Target().readValue(square);
export const sections: number = openElf("a.o").sections.length + independent([1]).length;
// @ts-expect-error: with types of "any" this would pass.
export const wrong: string = new Target().readValue(square);`;

const root = useFolder();
const repository = join(root, "repository");
const sources: Record<string, string> = { git: `git+${pathToFileURL(repository)}` };

/** `npm test` leaves settings in the environment, such as its own prefix and log level. */
const OUTER_NPM = /^npm_(config_(local_|global_)?prefix|config_loglevel|package_|lifecycle_)/;
const outerNpm = Object.keys(process.env).filter((name) => OUTER_NPM.test(name));

function npm(words: string[], cwd: string) {
  const env = Object.fromEntries(outerNpm.map((name) => [name, undefined]));
  return outputOf("npm", [...words, "--prefer-offline", "--no-audit", "--no-fund"], { cwd, env });
}

/** Works on a copy: packing builds, and the other tests are using this checkout's build. */
async function commitAndPack() {
  const skipped = /^(node_modules|dist|build|tests|\.git|\.venv)$/;
  const filter = (path: string) => !skipped.test(relative(packagePath(), path));
  fs.cpSync(packagePath(), repository, { recursive: true, filter });
  const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"];
  for (const words of [["init"], ["add", "."], ["commit", "--no-verify", "-m", "Copy"]]) {
    const options = settings.flatMap((setting) => ["-c", setting]);
    await outputOf("git", [...options, ...words], { cwd: repository });
  }
  fs.symlinkSync(packagePath("node_modules"), join(repository, "node_modules"));
  const [{ filename, files }] = JSON.parse(
    await npm(["pack", "--json", "--ignore-scripts=false"], repository),
  );
  sources.tarball = join(repository, filename);
  return files.map(({ path }: { path: string }) => path) as string[];
}

function describeInstallation(way: string) {
  const [source, ...flags] = way.split(" ");
  const isGlobal = flags.includes("--global");
  const prefix = join(root, way.replaceAll("--", ""));
  // Node finds global packages from the folder that holds them.
  const cwd = isGlobal ? join(prefix, "lib") : prefix;
  const bin = join(prefix, isGlobal ? "bin" : "node_modules/.bin", "patchlab");
  const env = privateHome(prefix);
  const patchlab = (...words: string[]) => outputOf(bin, words, { cwd, env });

  beforeAll(async () => {
    fs.mkdirSync(cwd, { recursive: true });
    if (!isGlobal) fs.writeFileSync(join(cwd, "package.json"), "{}");
    // Without this flag npm links to a clone that it then deletes, and no script may mend that.
    const copy = way === "git --global --ignore-scripts" ? ["--install-links"] : [];
    await npm(["install", ...flags, ...copy, "--prefix", prefix, sources[source]], cwd);
    const isBuilt = fs.existsSync(join(cwd, "node_modules/patchlab/dist/index.js"));
    if (source === "tarball" || !flags.includes("--ignore-scripts")) expect(isBuilt).toBe(true);
    await patchlab("--version");
  }, TIMEOUT);
  afterAll(() => fs.rmSync(prefix, { recursive: true }));

  it("runs the tour", async () => {
    await patchlab("examples", "my lessons");
    const printed = await patchlab("run", "my lessons/tour.ipynb", "--html", "tour.html");
    expect(printed).toMatch(/-0\.72295482507[^]*2\.62469316511/);
    expect(fs.readFileSync(join(cwd, "tour.html"), "utf8")).toMatch(/<table[^]*R_X86_64_/);
  });

  it("installs a kernelspec that starts this installation, on native code", async () => {
    await patchlab("install");
    const spec = join(env.JUPYTER_DATA_DIR, "kernels/patchlab/kernel.json");
    const { argv } = JSON.parse(fs.readFileSync(spec, "utf8"));
    const kernel = await startKernel({ argv, env });
    const loaded = await kernel
      .text(`evaluate(variable(2) * 2); console.log(JSON.stringify(process.report.getReport()))`)
      .finally(() => kernel.close());
    const addons = JSON.parse(loaded).sharedObjects.filter((path: string) => /prebuilt/.test(path));
    expect(addons).toEqual([expect.stringContaining(join(cwd, "node_modules/patchlab/runner"))]);
  });

  for (const node of way === WAYS[0] ? OTHER_NODES : []) {
    describeWith([node], `on Node ${node.version}`, () => {
      const cli = join(cwd, "node_modules/patchlab/dist/cli.js");
      const run = (...words: string[]) => outputOf(node.path, [cli, ...words], { cwd, env });

      it("runs the tour, and imports files and packages", { timeout: TIMEOUT }, async () => {
        await run("examples", "lessons");
        const printed = await run("run", "lessons/tour.ipynb", "--html", "tour.html");
        expect(printed).toMatch(/-0\.72295482507[^]*2\.62469316511/);
        fs.writeFileSync(join(cwd, "probe.ts"), PROBE);
        expect(await run("run", "probe.ts")).toBe(EXPECTED);
      });

      it("knows this Node's globals, and survives an interrupt", async () => {
        const argv = [
          node.path,
          "--no-force-async-hooks-checks",
          cli,
          "kernel",
          "{connection_file}",
        ];
        const kernel = await startKernel({ argv, env });
        onTestFinished(() => kernel.close());
        const { reply: known } = await kernel.run("Object.groupBy([1], String); navigator");
        expect(known.status).toBe(node.version.startsWith("20.") ? "error" : "ok");
        await kernel.text(
          'const kept = process.version; await (await import("node:test")).test("a")',
        );
        kernel.connection.iopubMessage.connect((_sender, { content }) => {
          if (content.text?.includes("spins")) void kernel.interrupt();
        });
        const { reply } = await kernel.run('console.log("spins"); for (;;) {}');
        expect(reply.ename).toBe("KeyboardInterrupt");
        expect(await kernel.text("kept")).toContain(`'v${node.version}'`);
      });
    });
  }

  it("is a library for plain JavaScript, with types for stock tsc", async () => {
    fs.writeFileSync(join(cwd, "plain.mjs"), PLAIN_JAVASCRIPT);
    const printed = await outputOf(process.execPath, ["plain.mjs"], { cwd, env });
    expect(printed).toBe("6 function function\n");
    fs.writeFileSync(join(cwd, "typed.mts"), TYPED);
    const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
    const options = "--noEmit --strict --module nodenext --lib es2022 --skipDefaultLibCheck";
    const words = [tsc, ...options.split(" "), "typed.mts"];
    expect(await outputOf(process.execPath, words, { cwd })).toBe("");
  });
}

describeWith([command("git"), command("npm")], "the package", () => {
  let packed: string[];
  beforeAll(async () => void (packed = await commitAndPack()), TIMEOUT);

  it("is packed with its build and the prebuilt addons, and with no leftovers", () => {
    expect(packed).toContain("runner/prebuilt/win32-x64.node");
    expect(packed.filter((path) => /^bench\/|checkpoints|\.build-/.test(path))).toEqual([]);
  });

  it("asks for the oldest Node that it is tried on", () => {
    const { engines } = JSON.parse(fs.readFileSync(packagePath("package.json"), "utf8"));
    expect(`${engines.node}.0`).toBe(`>=${OTHER_NODES[0].version}`);
  });

  for (const way of WAYS) describe(`installed from ${way}`, () => describeInstallation(way));
});
