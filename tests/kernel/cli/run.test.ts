import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { patchlab, startPatchlab, useFolder } from "../../support/command.js";
import { NBFORMAT, validateNotebooks } from "../../support/nbformat.js";
import { describeWith } from "../../support/tools.js";

const cwd = useFolder();
const read = (name: string) => readFileSync(join(cwd, name), "utf8");
const outputsIn = (name: string) =>
  JSON.parse(read(name)).cells.map((cell: { outputs?: object[] }) => cell.outputs);

function script(name: string, ...cells: string[]) {
  writeFileSync(join(cwd, name), cells.join("\n// %%\n"));
  return name;
}

it("prints text, works in the file's folder, answers input(), and needs no Python", async () => {
  mkdirSync(join(cwd, "sub"));
  writeFileSync(join(cwd, "sub", "data.txt"), "beside");
  const name = script(
    "sub/a.ts",
    'import { readFileSync } from "node:fs";\nprocess.stdout.write(readFileSync("data.txt"));\n6 * 7',
    'console.error("a warning"); console.log(await input("a?"), await input("b?"))',
    `import { newDisplay } from "tslab";
     const shown = newDisplay(); for (const step of ["first", "last"]) shown.text(step);`,
    'await input("c?")',
  );
  const before = read(name);
  const words = ["run", name, "-o", "new/a.ipynb", "--html", "a.html"];
  const result = await patchlab(words, { cwd, input: "x\r\ny", env: { PATH: "" } });
  expect(result).toMatchObject({ status: 1, stdout: "beside\n42\nx y\nlast\n" });
  expect(result.stderr).toMatch(
    /a warning[^]*code cell 4[^]*"c\?"\), but standard input has ended/,
  );
  expect(read(name)).toBe(before);
  expect(read("a.html")).toContain("beside");
  expect(JSON.parse(read("new/a.ipynb")).metadata.kernelspec.name).toBe("patchlab");
});

it("stops at the first failing cell, and keeps the outputs so far and the metadata", async () => {
  const metadata = {
    kernelspec: { name: "python3", display_name: "Python 3", language: "python" },
  };
  const stale = [{ output_type: "stream", name: "stdout", text: "stale" }];
  const cells = ["1 + 1", "import numpy as np", 'console.log("never")'].map((source) => ({
    cell_type: "code",
    source,
    outputs: stale,
  }));
  writeFileSync(join(cwd, "b.ipynb"), JSON.stringify({ cells, metadata, nbformat: 4 }));
  const result = await patchlab(["run", "b.ipynb", "--output", "b.ipynb"], { cwd });
  expect(result).toMatchObject({ status: 1, stdout: "2\n" });
  expect(result.stderr).toContain("stopped at code cell 2: import numpy as np");
  expect(result.stderr).toContain('saved for the kernel "python3"');
  expect(result.stderr).not.toContain("\x1b");
  expect(JSON.parse(read("b.ipynb")).metadata).toMatchObject(metadata);
  expect(outputsIn("b.ipynb")).toMatchObject([
    [{ data: { "text/plain": ["2"] } }],
    [{ output_type: "error" }],
    [],
  ]);
});

it("saves what it has on Ctrl+C, and leaves no kernel behind", async () => {
  const name = script("c.ts", 'console.log("pid", process.pid)', "while (true) {}");
  const run = startPatchlab(["run", name, "-o", "c.ipynb"], { cwd });
  const [line, pid] = await run.printed(/pid (\d+)\n/);
  run.child.kill("SIGINT");
  expect((await run.ended).status).toBe(130);
  expect(outputsIn("c.ipynb")[0][0].text).toEqual([line]);
  expect(() => process.kill(Number(pid), 0)).toThrow("ESRCH");
});

it("reports a kernel that dies", async () => {
  const name = script("d.ts", "1", 'process.kill(process.pid, "SIGKILL")');
  const { status, stderr } = await patchlab(["run", name, "-o", "d.ipynb"], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining("ended by SIGKILL")]);
  expect(outputsIn("d.ipynb")).toMatchObject([[{ execution_count: 1 }], [{ ename: "Stopped" }]]);
});

it("ends quietly when its reader goes away", async () => {
  const name = script("e.ts", 'for (;;) { console.log("y"); await new Promise(setImmediate); }');
  const run = startPatchlab(["run", name], { cwd });
  await run.printed(/y\n/);
  run.child.stdout.destroy();
  expect(await run.ended).toMatchObject({ status: 0, stderr: "" });
});

it.each([
  [["--html", "./f.ts"], "--html would overwrite f.ts"],
  [["--output", "f.ts"], "should end in .ipynb"],
  [["--output", "."], "it is a folder"],
  [["--html", "f.ts/page.html"], "is a file, not a folder"],
  [["--timeout", "soon"], "number of seconds"],
])("refuses %j before it runs anything", async (options, message) => {
  const result = await patchlab(["run", script("f.ts", "1"), ...options], { cwd });
  expect(result).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
  expect(read("f.ts")).toBe("1");
});

describeWith([NBFORMAT], "nbformat", () => {
  it("finds the notebooks of those runs valid", async () => {
    const names = ["new/a.ipynb", "b.ipynb", "c.ipynb", "d.ipynb"];
    expect(await validateNotebooks(names.map((name) => join(cwd, name)))).toBe(names.length);
  });
});
