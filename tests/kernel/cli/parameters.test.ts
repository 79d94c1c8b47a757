import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { formatNotebook } from "../../../kernel/client/files/ipynb.js";
import { parseScript } from "../../../kernel/client/files/script.js";
import { installKernelspec } from "../../../kernel/client/kernelspec.js";
import { injectParameters } from "../../../kernel/client/parameters.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import { outputOf, patchlab, privateHome, useFolder } from "../../support/command.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

const cwd = useFolder();
const SCRIPT = `// %% tags=["parameters"]
const gain = 1, name = "arm", links = [1], verbose = false;
let limit: number | null = 5;
// %%
console.log(JSON.stringify([gain, name, links, verbose, limit]))`;

function injected(...settings: string[]) {
  const notebook = parseScript(SCRIPT, "a.ts");
  injectParameters(notebook, ["gain=9"], "a.ts");
  injectParameters(notebook, settings, "a.ts");
  expect(notebook.cells).toHaveLength(3);
  return notebook.cells[1].source.split("\n").slice(1);
}

it("declares each parameter as its default was, and keeps text from becoming code", () => {
  expect(injected("gain=-.5e1", "name=007", "limit=null", "links=[1, 2]")).toEqual([
    "const gain = -5;",
    'const name = "007";',
    "let limit: number | null = null;",
    "const links = [1,2];",
  ]);
  expect(injected('name="; exit() //\n=')).toEqual([String.raw`const name = "\"; exit() //\n=";`]);
});

it.each([
  ["gian=2", 'no parameter "gian". The cell tagged "parameters" declares gain, name'],
  ["gain=1,5", 'must be like 0.5, as its default is, but got "1,5"'],
  ["verbose=True", "must be like true"],
  ["gain", "NAME=VALUE"],
])("refuses -p %s", (setting, message) => expect(() => injected(setting)).toThrow(message));

it("refuses -p where no cell has the tag", () => {
  expect(() => injectParameters(parseScript("1", "a"), ["a=1"], "a")).toThrow(
    "no cell with the tag",
  );
});

it("runs with them, and fails on a false check in a cell", async () => {
  const check = '\n// %%\nimport assert from "node:assert"; assert(gain < 2, "too high")';
  writeFileSync(join(cwd, "a.ts"), SCRIPT + check);
  expect(await patchlab(["run", "a.ts", "-p", "gain=2", "-p", "verbose=true"], { cwd })).toEqual({
    status: 1,
    stdout: '[2,"arm",[1],true,5]\n',
    stderr: expect.stringContaining("AssertionError: too high"),
  });
});

describeWith([pythonModule("papermill")], "papermill", () => {
  it("sets them in the way that the manual gives", async () => {
    const [, program] = /```python\n([^]*?)```/.exec(
      readFileSync(packagePath("docs/commands.md"), "utf8"),
    )!;
    writeFileSync(join(cwd, "mill.py"), program);
    writeFileSync(join(cwd, "in.ipynb"), formatNotebook(parseScript(SCRIPT, "a.ts")));
    const env = privateHome(cwd);
    installKernelspec(env.JUPYTER_DATA_DIR);
    const settings = ["-p", "gain", "0.5", "-p", "name", 'a"b', "-y", "links: [2, 3]"];
    const kernel = ["-k", "patchlab", "-l", "typescript"];
    await outputOf(PYTHON, ["mill.py", "in.ipynb", "out.ipynb", ...kernel, ...settings], {
      cwd,
      env,
    });
    const { cells } = JSON.parse(readFileSync(join(cwd, "out.ipynb"), "utf8"));
    expect(JSON.parse(cells[2].outputs[0].text.join(""))).toEqual([0.5, 'a"b', [2, 3], false, 5]);
  });
});
