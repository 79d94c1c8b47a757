/** A script that would fail in Node fails `patchlab run`, and one that would never end does end. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { patchlab, scratchFolder } from "../../support/command.js";

const SLEEP = "const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));";

function run(code: string, ...words: string[]) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "a.ts"), code);
  return patchlab(["run", "a.ts", ...words], { cwd });
}

it.each([
  [
    'async function main() { await sleep(300); console.log("late"); throw new Error("why") }\nvoid main()',
    1,
    "late\n",
    /Error: why[^]*after its last cell/,
  ],
  [
    'void sleep(100).then(() => { console.log("set"); process.exitCode = 3 })',
    1,
    "set\n",
    /exitCode is 3/,
  ],
  [
    'const failed = Promise.reject(1);\n// %%\nawait failed.catch(() => {}); void setInterval(() => {}, 50);\nvoid sleep(2500).then(() => console.log("done"))',
    0,
    "done\n",
    /Uncaught/,
  ],
  [
    'import { writeFileSync } from "fs"; writeFileSync("b.ts", "export default 1")\n// %%\nimport one from "./b.ts"; void sleep(50).then(() => console.log(one))',
    0,
    "1\n",
    /^$/,
  ],
])("ends %j with status %i", async (code, status, stdout, stderr) => {
  expect(await run(`${SLEEP}\n${code}`)).toEqual({
    status,
    stdout,
    stderr: expect.stringMatching(stderr),
  });
});
