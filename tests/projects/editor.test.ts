/** Talks to the editor's checker as an editor does, by tsserver's protocol. */
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import stock from "typescript";
import { expect, it, onTestFinished } from "vitest";
import { projectOf, STRICT } from "./support.js";

const CODE = `import { variable } from "patchlab";
const doubled = 2 * variable([1, 2]);
if (doubled[0] > 0) throw doubled.magnitude();
export const wrong: string = 1 + 2;
`;

function startServer(path: string) {
  const child = spawn(process.execPath, [path, "--disableAutomaticTypingAcquisition"]);
  onTestFinished(() => void child.kill());
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let seq = 0;
  return async (command: string, args: object, event?: string) => {
    child.stdin.write(
      `${JSON.stringify({ seq: ++seq, type: "request", command, arguments: args })}\n`,
    );
    for (let line; !(line = await lines.next()).done;) {
      const message = line.value.startsWith("{") ? JSON.parse(line.value) : {};
      if (event ? message.event === event : message.request_seq === seq) return message.body;
    }
    throw new Error("The server has ended.");
  };
}

it("gives an editor the types of operators, completions on them, and the traps", async () => {
  const folder = projectOf({ "tsconfig.json": STRICT, "main.ts": CODE });
  const tsdk = join(folder, "node_modules/patchlab/dist/tsdk/lib");
  expect(JSON.parse(readFileSync(join(tsdk, "../package.json"), "utf8")).version).toBe(
    stock.version,
  );
  const ask = startServer(join(tsdk, "tsserver.js"));
  const file = join(folder, "main.ts");
  const errors = async () => {
    const { diagnostics } = await ask("geterr", { files: [file], delay: 0 }, "semanticDiag");
    return diagnostics.map(({ start, text }) => `${start.line}: ${text.slice(0, 31)}`);
  };

  await ask("updateOpen", { openFiles: [{ file }] });
  expect(await errors()).toEqual([
    "3: A traced value has no truth val",
    "4: Type 'number' is not assignable",
  ]);
  const { displayString } = await ask("quickinfo", { file, line: 2, offset: 8 });
  expect(displayString).toMatch(/^const doubled: Vector/);
  const { entries } = await ask("completionInfo", { file, line: 3, offset: 35 });
  expect(entries.map(({ name }) => name)).toContain("magnitude");

  const removal = { start: { line: 3, offset: 1 }, end: { line: 5, offset: 1 }, newText: "" };
  await ask("updateOpen", { changedFiles: [{ fileName: file, textChanges: [removal] }] });
  expect(await errors()).toEqual([]);
});
