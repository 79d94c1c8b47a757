import { expect, it } from "vitest";
import { startLocalKernel } from "../../../kernel/client/connect/local.js";
import { executeNotebook, type ExecuteOptions } from "../../../kernel/client/execute.js";
import { parseScript } from "../../../kernel/client/files/script.js";
import { type CodeCell, outputText } from "../../../kernel/client/notebook.js";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();

async function execute(script: string, options?: ExecuteOptions) {
  const notebook = parseScript(script, "script");
  const failure = await executeNotebook(notebook, kernel.running, options);
  const texts = notebook.cells.map((cell) => (cell as CodeCell).outputs.map(outputText).join(""));
  return { failure, texts };
}

const FAILING = 'throw new Error("no");';

it("goes past a failing cell only when told to", async () => {
  const rest = `${FAILING}\n// %%\nconsole.log("on")`;
  const went = { failure: undefined, texts: [expect.stringContaining("no"), "on\n"] };
  expect(await execute(rest)).toEqual({ failure: { index: 0 }, texts: [went.texts[0], ""] });
  expect(await execute(rest, { allowErrors: true })).toEqual(went);
  expect(await execute(`// %% tags=["raises-exception"]\n${rest}`)).toEqual(went);
  expect((await execute(`// %% tags=["skip-execution"]\n${rest}`)).texts).toEqual(["", "on\n"]);
});

it("completes the metadata on the kernel, and keeps what is there", async () => {
  const notebook = parseScript("", "script");
  notebook.metadata = { kernelspec: { name: "tslab" }, language_info: {} };
  await executeNotebook(notebook, kernel.running);
  expect(notebook.metadata).toMatchObject({
    kernelspec: { name: "tslab", display_name: "tslab" },
    language_info: { name: "typescript" },
  });
});

it("says when work that was left running does not end in time", async () => {
  const reasons: string[] = [];
  const options = { timeout: 3, onUnfinished: (reason: string) => void reasons.push(reason) };
  const { failure } = await execute("const long = setTimeout(() => {}, 1e6)", options);
  expect([failure, reasons]).toEqual([undefined, [expect.stringContaining("had not ended 3 s")]]);
  await kernel.text("clearTimeout(long)");
});

it("stops a cell at the timeout", async () => {
  const { failure } = await execute("await new Promise(() => {})", { timeout: 0.2 });
  expect(failure?.reason).toContain("--timeout of 0.2 s");
  await kernel.interrupt();
});

it("stops endless output at the limit, and keeps its start", async () => {
  const flood = 'for (;;) { console.log("x".repeat(999)); await new Promise(setImmediate); }';
  const { failure, texts } = await execute(flood, { maxOutputBytes: 100_000 });
  expect(failure?.reason).toContain("passed the limit of 100000 bytes");
  expect(texts[0]).toMatch(/^(x{999}\n){90}/);
});

it("says why a kernel did not start", async () => {
  const argv = [process.execPath, "-e", "console.error('last words'); process.exit(3)"];
  await expect(startLocalKernel({ argv })).rejects.toThrow("exited with code 3.\nlast words");
  await expect(startLocalKernel({ argv: ["./no such kernel"] })).rejects.toThrow("did not start");
});
