/** What the browsers run, on the page's own thread. It posts its findings to the server that it came from. */
import { aheadClient } from "../../kernel/cells/ahead.js";
import { EVAL_SCRIPTS } from "../../kernel/cells/portable.js";
import { startOnThisThread } from "../../kernel/protocol/single-thread.js";
import * as p from "../../src/index.js";
import { fetchedFrom, putPackageFile } from "../../src/support/browser/files.js";
import { conformanceResults, firstC } from "./results.js";

/** What each cell prints and shows as text. */
async function runCells(cells) {
  let text = "";
  let replied = () => {};
  const send = (channel, { type, content }) => {
    if (type === "error") text += content.evalue;
    text += content.text ?? content.data?.["text/plain"] ?? "";
    if (channel === "shell") replied();
  };
  const modules = { import: async () => p, require() {}, meta: {} };
  const host = { ...EVAL_SCRIPTS, compiler: aheadClient(cells), modules, isOwnPlace: () => false };
  const kernel = startOnThisThread(host, { patchlab: "", typescript: "", engine: "" }, send);
  console.log = (...items) => void (text += `${items.join(" ")}\n`);
  const texts = [];
  for (const { source: code } of cells) {
    text = "";
    kernel.receive("shell", {
      header: { msg_type: "execute_request" },
      content: { code },
      buffers: [],
    });
    await new Promise((resolve) => (replied = resolve));
    texts.push(text);
  }
  return texts;
}

/** More of them than a page may have memories. */
function manyPrograms() {
  const functions = Array.from({ length: 1200 }, (_, i) => p.jit((x) => x.add(i)));
  return [1, 2].map((x) => functions.reduce((sum, f) => sum + f(x), 0));
}

/** Over 8 MB of code. */
function hugeProgram() {
  let x = p.variable(0);
  for (let i = 0; i < 650_000; i++) x = x.add(0.5);
  try {
    return p.evaluate(x);
  } catch (error) {
    return error.message;
  }
}

async function findings() {
  const { cells, assets } = await (await fetch("given")).json();
  for (const name of assets) putPackageFile(name, fetchedFrom(name));
  return {
    arch: new p.Target().compile(p.variable(1)).arch,
    tour: await runCells(cells),
    conformance: conformanceResults(),
    c: firstC(),
    many: manyPrograms(),
    huge: hugeProgram(),
  };
}

findings()
  .catch((error) => ({ error: `${error}\n${error.stack}` }))
  .then((found) => fetch("findings", { method: "POST", body: JSON.stringify(found) }));
