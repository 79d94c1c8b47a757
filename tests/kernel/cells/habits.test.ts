/** What people bring from IPython. */
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { useKernel } from "../../support/kernel.js";
import { command, describeWith } from "../../support/tools.js";

const kernel = useKernel();
const errorOf = async (code: string) => (await kernel.run(code)).error;
const notesOf = async (code: string) => (await kernel.run(code)).stderr;

it("keeps the last result in _, unless the notebook has its own", async () => {
  for (const code of ["variable(6) * 7", "undefined", "const unrelated = 1"])
    await kernel.text(code);
  expect(await kernel.text("evaluate(_ / 2)")).toBe("21");
  expect(await kernel.text("[_, [5].map((_) => _)]")).toBe("[ 21, [ 5 ] ]");
  await kernel.text('const _ = "mine"; 1');
  expect(await kernel.text("_")).toBe("'mine'");
});

describe("a line that starts with !", () => {
  it("runs in the shell, in its place among the statements", async () => {
    const code = `console.log("a")\n!echo "b 'c'" | tr b B > out.txt\nconst n = 1\n  !/bin/cat out.txt\n!pwd\nn`;
    expect(await kernel.text(code)).toBe(`a\nB 'c'\n${kernel.folder}\n1`);
    expect(await errorOf("1;\n!exit 3")).toContain("exited with code 3: exit 3");
  });

  it.each([
    ["const done = false;\n!done", "true"],
    ["!done &&\n!n", "false"],
    ["!true", "false"],
    ["!Number.isNaN(1)", "true"],
    ["!later()\nfunction later() { return 0 }", ""],
    ["`\n!echo text\n%time`.length", "17"],
    ["[0].map((item) =>\n!item)", "[ true ]"],
  ])("stays JavaScript in %j", async (code, text) => expect(await kernel.text(code)).toBe(text));

  it("ends with an interrupt", async () => {
    const running = kernel.run("!sh -c 'echo pid $$; exec sleep 100'; true");
    const pid = await vi.waitFor(
      () => /pid (\d+)/.exec(JSON.stringify(kernel.messages))![1],
      60_000,
    );
    await kernel.interrupt();
    expect((await running).reply.ename).toBe("KeyboardInterrupt");
    const isAlive = `(await import("fs")).readFileSync("/proc/${pid}/cmdline", "utf8").length`;
    await vi.waitFor(async () => expect((await kernel.run(isAlive)).text).toMatch(/^0?$/), 60_000);
  });
});

it("times a statement or a cell, and keeps what they declare", async () => {
  const WALL = String.raw`Wall time: [\d.]+ [nµm]?s`;
  expect(await kernel.text("%time const timed = [1,\n2].length\n%time timed + 1")).toMatch(
    new RegExp(`^${WALL}\n${WALL}\n3$`),
  );
  expect(await kernel.text("%%time\nlet calls = 0\ntimed")).toMatch(new RegExp(`^${WALL}\n2$`));
  const [, loops] = /^[\d.]+ \S+ ± .* 7 runs, ([\d,]+) loops? each\)$/.exec(
    await kernel.text("%timeit await new Promise((wake) => setTimeout(wake, 50, calls++))"),
  )!;
  expect(Number(await kernel.text("calls"))).toBeGreaterThan(7 * Number(loops));
  expect(await kernel.text("%%timeit\nconst root = Math.sqrt(calls); calls = root")).toContain("±");
  expect(await errorOf("%timeit const a = 1")).toContain("cannot declare");
  expect(await errorOf("%timeit -n 3 calls")).toContain("no options");
  expect(await errorOf("%time calls.nope")).toMatch(/:1:13/);
  expect(await errorOf("%matplotlib inline")).toContain("%time, %timeit and %npm");
});

describeWith([command("npm")], "%npm", () => {
  it("installs into the notebook's folder", async () => {
    mkdirSync(join(kernel.folder, "source"));
    writeFileSync(
      join(kernel.folder, "source/package.json"),
      '{ "name": "gear", "version": "1.0.0" }',
    );
    writeFileSync(join(kernel.folder, "source/index.js"), "exports.teeth = 12;");
    expect(await errorOf('import { teeth } from "gear"')).toContain("%npm install");
    await kernel.text("%npm install --offline --no-audit ./source");
    expect(existsSync(join(kernel.folder, "node_modules/gear"))).toBe(true);
    expect(await kernel.text('import { teeth } from "gear"; teeth')).toBe("12");
  });
});

it("completes the members of a value that is typed any, and runs no getter", async () => {
  const complete = async (code: string) =>
    (await kernel.connection.requestComplete({ code, cursor_pos: code.length })).content;
  await kernel.text(`const data: any = { rows: [{ name: "a", nave: 1 }], get boom() { throw 1 } }`);
  expect((await complete("data.")).matches).toEqual(["boom", "rows"]);
  expect(await complete("1 + data?.rows[0].na")).toMatchObject({
    matches: ["name", "nave"],
    cursor_start: 18,
  });
  expect((await complete('data["rows"][0].name.toUp')).matches).toEqual(["toUpperCase"]);
  expect(await complete("data.boom.")).toMatchObject({ status: "ok", matches: [] });
});

it("lets a function call one from a later cell", async () => {
  expect(await notesOf("const outer = (x: number) => inner(x) + setTimeout.length")).toContain(
    "inner is not defined yet",
  );
  expect(await errorOf("outer(1)")).toContain("ReferenceError: inner is not defined");
  await kernel.text("function inner(x: number) { return -setTimeout.length + 2 * x }");
  expect(await kernel.text("outer(4)")).toBe("8");
  for (const code of ["missing(1)", "[1].map((x) => missing(x))", "const f = () => missing + 1"]) {
    expect(await errorOf(code)).toContain("Cannot find name 'missing'");
  }
});

describe("a redefinition", () => {
  it("says which cell has a compiled function that keeps the old value", async () => {
    await kernel.text("let gain = 2; const boost = (x) => gain * x");
    const { reply } = await kernel.run("const fast = jit((x) => boost(x) + 1); fast(1)");
    const note = `Note: Once compiled, fast will keep the earlier gain. Run In[${reply.execution_count}] again.\n`;
    expect(await notesOf("let gain = 2; const boost = (x) => gain * x")).toBe("");
    expect([await notesOf("gain = 3"), await notesOf("let gain = 4")]).toEqual([note, note]);
    expect(await notesOf("const boost = (x) => x")).toContain("keep the earlier boost");
    expect(await notesOf("gain = 5")).toBe("");
  });

  it("says which cell was checked with the old type", async () => {
    await kernel.text("const size = 1; interface Link { length: number }");
    const { reply } = await kernel.run(
      "const copy = size; function reach(link: Link) { return link.length * size }",
    );
    expect(await notesOf("const size = 2; interface Link { length: number }")).toBe("");
    expect(await notesOf('const size = "big"')).toBe(
      `Note: size has another type now than when TypeScript checked reach. Run In[${reply.execution_count}] again.\n`,
    );
    expect(await notesOf("interface Link { span: number }")).toContain("Link has another type");
  });
});
