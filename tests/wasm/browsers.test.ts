import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { build } from "esbuild";
import { expect, it, onTestFinished } from "vitest";
import { LAZY_PACKAGES } from "../../kernel/browser/contract.js";
import { compileAhead } from "../../kernel/cells/ahead.js";
import { Compiler } from "../../kernel/cells/compiler/compiler.js";
import { nodeCompilerHost } from "../../kernel/node/compiler-host.js";
import { browserAssets } from "../../src/support/node/assets.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { launchChromium } from "../lab/browser.js";
import { scratchFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";
import { conformanceResults, firstC } from "./results.js";

const numbersIn = (output) => output.match(/-?\d+\.\d+(e-?\d+)?/g) ?? [];

/** The cells of the tour up to its first picture, and the numbers that native code gave for each. */
function tour() {
  const { cells } = JSON.parse(readFileSync(packagePath("notebooks", "tour.ipynb"), "utf8"));
  const code = cells.filter((cell) => cell.cell_type === "code");
  const computing = code.slice(
    0,
    code.findIndex(({ source }) => source.join("").includes("drawing(")),
  );
  const compiler = new Compiler(nodeCompilerHost(packagePath("notebooks")));
  return {
    cells: compileAhead(
      compiler,
      computing.map(({ source }) => source.join("")),
    ),
    numbers: computing.map(({ outputs }) =>
      numbersIn(outputs.flatMap((output) => output.text ?? output.data["text/plain"]).join("")),
    ),
  };
}

let prepared;

async function prepare() {
  const entryPoints = [join(import.meta.dirname, "page.ts")];
  const { outputFiles } = await build({
    entryPoints,
    bundle: true,
    platform: "browser",
    write: false,
    external: LAZY_PACKAGES,
  });
  return { script: outputFiles[0].text, tour: tour(), conformance: conformanceResults() };
}

/** Serves the page on loopback, has `open` visit it, and waits for what it posts. */
async function findingsOf(open) {
  const { script, tour } = await (prepared ??= prepare());
  const assets = browserAssets();
  const pages = {
    "": '<!doctype html><meta charset="utf-8"><script src="page.js"></script>',
    "page.js": script,
    given: JSON.stringify({ cells: tour.cells, assets: [...assets.keys()] }),
  };
  const server = createServer(async (request, response) => {
    const name = request.url.slice(1);
    if (name === "findings") server.emit("findings", JSON.parse(await text(request)));
    if (name === "") response.setHeader("content-type", "text/html");
    response.end(assets.has(name) ? readFileSync(assets.get(name)) : pages[name]);
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  const [[findings]] = await Promise.all([once(server, "findings"), open(server.address().port)]);
  return findings;
}

async function inChromium(port) {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  await (await browser.newPage()).goto(`http://127.0.0.1:${port}/`, { waitUntil: "commit" });
}

/** Playwright drives only its own build of Firefox, so this one is just given the address. */
async function inFirefox(port) {
  const profile = scratchFolder();
  // Its proxy is the test's server, and it looks up no name, so nothing leaves this machine.
  const preferences = {
    "network.dns.disabled": true,
    "network.proxy.type": 1,
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": port,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": port,
    "dom.max_script_run_time": 0,
  };
  const lines = Object.entries(preferences).map(
    (pair) => `user_pref(${pair.map((x) => JSON.stringify(x))});\n`,
  );
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const words = ["--headless", "--no-remote", "--profile", profile, `http://127.0.0.1:${port}/`];
  const firefox = spawn("firefox-esr", words, {
    env: { ...process.env, HOME: profile },
    stdio: "ignore",
    detached: true,
  });
  const ended = once(firefox, "exit");
  onTestFinished(async () => {
    process.kill(-firefox.pid, "SIGKILL");
    await ended;
  });
}

for (const [name, open, huge] of [
  ["chromium", inChromium, expect.stringMatching(/bytes of WebAssembly, which is too much here/)],
  ["firefox-esr", inFirefox, 325_000],
]) {
  describeWith([command(name)], `WebAssembly in ${name}`, () => {
    it("gives the numbers of native code, for the tour and the conformance programs", async () => {
      const findings = await findingsOf(open);
      const { tour, conformance } = await prepared;
      expect(findings.error).toBeUndefined();
      expect(tour.numbers.flat().length).toBeGreaterThan(10);
      expect({ ...findings, tour: findings.tour.map(numbersIn) }).toEqual({
        arch: "wasm32",
        tour: tour.numbers,
        conformance,
        c: firstC(),
        many: [720_600, 721_800],
        huge,
      });
    }, 300_000);
  });
}
