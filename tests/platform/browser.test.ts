import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { ARCHITECTURES } from "../../src/compiler/architectures/index.js";
import * as p from "../../src/index.js";
import { browserAssets } from "../../src/support/node/assets.js";
import { launchChromium } from "../lab/browser.js";
import { command, describeWith } from "../support/tools.js";

let bundle;

beforeAll(async () => {
  bundle = await build({
    entryPoints: [join(import.meta.dirname, "page.js")],
    bundle: true,
    platform: "browser",
    // Capstone's loader names this in a branch that only Node takes.
    external: ["node:fs"],
    metafile: true,
    write: false,
  });
});

it("bundles the library with no module of Node", () => {
  const inputs = Object.entries(bundle.metafile.inputs);
  const importers = inputs.filter(([, { imports }]) =>
    imports.some(({ path }) => path.startsWith("node:")),
  );
  expect(importers.map(([file]) => file).filter((file) => !file.includes("capstone-js"))).toEqual(
    [],
  );
  const platforms = inputs.map(([file]) => /support\/(node|browser)\//.exec(file)?.[1]);
  expect(new Set(platforms)).toEqual(new Set([undefined, "browser"]));
});

describeWith([command("chromium")], "the library in Chromium", () => {
  const assets = browserAssets();
  const server = createServer(({ url }, response) => {
    const path = assets.get(url.slice(1));
    response.end(path ? readFileSync(path) : "<!doctype html>");
  });
  let browser;

  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  async function openPage({ before = "", names = [...assets.keys()] } = {}) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await page.addScriptTag({ content: `${before}\n${bundle.outputFiles[0].text}` });
    await page.evaluate(
      `for (const name of ${JSON.stringify(names)}) putPackageFile(name, fetchedFrom(name))`,
    );
    return page;
  }

  it("solves the tour's arm on the interpreter", async () => {
    const page = await openPage({ before: "delete globalThis.WebAssembly;" });
    const warning = page.waitForEvent("console");
    const angles = await page.evaluate("solveArm()");
    expect(angles[0]).toBeCloseTo(-0.7229548250761181, 12);
    expect(angles[1]).toBeCloseTo(2.6246931651132126, 12);
    expect((await warning).text()).toContain("reference interpreter");
  });

  it("compiles for, exports, explains and explores every architecture as Node does", async () => {
    // This runs on both sides, so it takes the library as an argument.
    const examine = async (
      { sin, stencils, Target, variable },
      arch,
      instructionSet,
      precision,
    ) => {
      const program = new Target({ arch, instructionSet, precision }).compile({
        y: sin(variable(1, "x")).add(2),
      });
      const plain = async (shown) => (await shown[Symbol.for("Jupyter.display")]())["text/plain"];
      return {
        object: [...program.toObject("f")].join(),
        explanation: await plain(await program.explain()),
        stencil: await plain(await stencils(arch).symbols.get("finish").disassemble()),
      };
    };
    const page = await openPage();
    for (const { name, instructionSets } of Object.values(ARCHITECTURES)) {
      const settings = [name, instructionSets[0].name, "f32"];
      const there = await page.evaluate(`(${examine})(patchlab, ...${JSON.stringify(settings)})`);
      expect(there).toEqual(await examine(p, ...settings));
      expect(there.stencil).toMatch(/\b(ret|bx|jr)\b/);
    }
  });

  it("opens a file that it was given, and explains what a browser cannot do", async () => {
    const page = await openPage({ names: [] });
    const count = `putFile("my/a.o", fetchedFrom("stencils/objects/riscv64-rv64gc-f64.o")), patchlab.openElf("my/a.o").symbols.length`;
    expect(await page.evaluate(count)).toBe(p.stencils("riscv64").symbols.length);
    await expect(page.evaluate('patchlab.openElf("b.o")')).rejects.toThrow(/b\.o/);
    await expect(page.evaluate('patchlab.stencils("armv7")')).rejects.toThrow(/armv7-vfpv3-f64\.o/);
    await expect(page.evaluate("patchlab.connect()")).rejects.toThrow("A browser cannot start");
  });
});
