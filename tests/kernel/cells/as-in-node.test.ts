/** A cell means what the same code means in Node. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();
const errorOf = async (code: string) => (await kernel.run(code)).error;

async function after(...cells: string[]) {
  let text = "";
  for (const cell of cells) text = await kernel.text(cell);
  return text;
}

function write(name: string, text: string) {
  mkdirSync(dirname(join(kernel.folder, name)), { recursive: true });
  writeFileSync(join(kernel.folder, name), text);
}

it.each([
  ["50", "for (var j = 0; j < 3; j++) {} j = 50", "j"],
  ["'kept'", 'var model = "kept"', 'if (false) { var model = "never" }', "model"],
  ["3", "var runs = 2", "var runs: number;", "var runs: number = runs + 1; runs"],
  ["7", "{ var late = 1 } const setLate = () => (late = 7)", "setLate()", "late"],
  [
    "'1,2,3,4,y,6,named'",
    `for (var [va, { k: vb = va + 1, ...vc }, , ...vd] of [[1, { z: 3 }, 0, 4]] as any) {}
     for (var key in { y: 1 }); try { var { ["q"]: ve } = { q: 6 }, named = () => {} } finally {}`,
    "[va, vb, vc.z, vd, key, ve, named.name].join()",
  ],
  ["5", 'let n = 4; n = 5; eval("n")'],
  ["[ 9, 9 ]", 'const readN = () => eval("n"); eval("n = 8"); n++', "[n, readN()]"],
  ["[ 1, 2 ]", '[((n) => eval("n"))(1), eval("sqrt(4)")]'],
  ["'undefined'", 'eval("typeof (function () { return this })()")'],
  ["false", "WebAssembly.validate(new Uint8Array(1))"],
])("gives %s after %s", async (expected, ...cells) => expect(await after(...cells)).toBe(expected));

it("knows what this Node has, and no more", async () => {
  expect(await errorOf("new WebAssembly.Memory({ initial: 'one' })")).toContain("'number'");
  const { reply } = await kernel.run("Object.groupBy([1], (k) => k)");
  expect(reply.status).toBe("groupBy" in Object ? "ok" : "error");
  expect(await errorOf("document.title")).toContain("Cannot find name");
  expect(await after("typeof PerformanceObserverEntryList")).toBe("'function'");
});

it("runs a function's text where the kernel is not", async () => {
  await after(`import vm from "node:vm"; import { Worker } from "node:worker_threads";
    function half(x: number) { return x / 2 }`);
  const code = `const greet = (name) => "hi " + name;
    const work = async (xs) => xs.filter((x) => x && x !== 4).map((x) => -half(x)).join(await "می‌شود");
    const job = new Worker(\`\${half}; (\${work})([0, 2, 4, 6]).then(
      (text) => require("worker_threads").parentPort.postMessage(text))\`, { eval: true });
    console.log(vm.runInNewContext(\`(\${greet})("you")\`), await new Promise((done) => job.on("message", done)))`;
  expect(await after(code)).toBe("hi you -1می‌شود-3");
});

it("takes an instance of a class that was run again, but of no other class", async () => {
  const body = "{ private a = 1; #b = 2; protected c = 3; sum() { return this.a + this.#b } }";
  await after(`class Arm ${body}`, "function use(arm: Arm) { return arm.sum() }");
  expect((await kernel.run(`class Arm ${body}; use(new Arm())`)).text).toBe("3");
  expect(await after("class Long extends Arm {}; [use(new Arm()), use(new Long())]")).toBe(
    "[ 3, 3 ]",
  );
  expect(await errorOf(`class Leg ${body}; use(new Leg())`)).toContain("not assignable");
  expect(await errorOf("class Arm { #b = 2 }; use(new Arm())")).toContain("missing");
});

describe("decorators", () => {
  const use = "class Counter { @twice get2() { return 2 } }; new Counter().get2()";
  const twice = "{ return function (this: any) { return 2 * method.call(this) } }";
  it.each([
    `function twice(method: () => number, _: ClassMethodDecoratorContext) ${twice}`,
    `const twice = (method, context) => ${twice}`,
    `const twice = (method) => ${twice}`,
    `function twice(_owner, _key, slot: PropertyDescriptor) { const method = slot.value; slot.value = (() => ${twice})() }`,
  ])("run as %s", async (definition) => {
    expect([await after(`${definition}; ${use}`), await after(use)]).toEqual(["4", "4"]);
  });

  it("may be of one kind in a file, and of the other in its importer", async () => {
    write(
      "modern.ts",
      `const twice = (method: any, _: DecoratorContext) => ${twice};
      export class Modern { @twice get2() { return 2 } }`,
    );
    const code = `import { Modern } from "./modern.ts"; const keys = [];
      const old = (owner, key) => void keys.push(key); class Old { @old field = 1 }; [new Modern().get2(), keys]`;
    expect(await after(code)).toBe("[ 4, [ 'field' ] ]");
  });
});

it("refuses to assert a traced condition, whether its type is known or not", async () => {
  await after(`import assert, { ok as holds } from "node:assert"; import strict from "assert/strict";
    const x = variable(3), loose: any = x > 5`);
  for (const callee of [
    "assert",
    "assert.ok",
    "holds",
    "strict",
    "console.assert",
    'require("assert")',
  ]) {
    for (const condition of ["x > 5", "loose"]) {
      expect(await errorOf(`${callee}(${condition})`), callee).toContain("assert(evaluate(");
    }
  }
  expect(await errorOf("assert(evaluate(x > 5))")).toContain("AssertionError");
  expect(await after("assert(evaluate(x < 5)); ({ assert: (c: Bool) => 1 }).assert(x > 5)")).toBe(
    "1",
  );
});

it("loads a package that was missing at the first try", async () => {
  write("node_modules/other/index.js", "");
  write("needs.mjs", 'export { found } from "late-package";');
  const ways = [
    '(await import("late-" + "package"))',
    'require("late-package")',
    '(await import("./needs.mjs"))',
  ];
  for (const way of ways) expect(await errorOf(way)).toContain("late-package");
  write("node_modules/late-package/package.json", '{ "main": "lib/main.js" }');
  write("node_modules/late-package/lib/main.js", "exports.found = 1;");
  expect(await after(`[${ways.map((way) => `${way}.found`)}]`)).toBe("[ 1, 1, 1 ]");
});

describe("output", () => {
  it("is well-formed text in every message", async () => {
    const { messages, reply } = await kernel.run(String.raw`const cut = "Hi 😀 there".slice(0, 4);
      console.log(cut, "\\ud83d 😀"); display({ "application/json": { [cut]: cut } }, { raw: true, metadata: { cut } });
      openComm(cut, { cut }, { metadata: { cut } }); throw new Error(cut)`);
    const all = [reply, ...messages.filter(({ header }) => header.msg_type !== "execute_input")];
    const isWhole = (_key: string, value: unknown) => {
      for (const text of [_key, value]) expect(String(text)).not.toMatch(/\p{Surrogate}/u);
      return value;
    };
    expect(JSON.stringify(all, isWhole)).toContain("Hi \ufffd \\\\ud83d 😀");
  });

  it("keeps text and JSON that are given as bytes", async () => {
    const code = `display({ "image/svg+xml": Buffer.from("<svg>é</svg>"), "application/json": Buffer.from("[1]") }, { raw: true })`;
    expect((await kernel.run(code)).bundles).toEqual([
      { "image/svg+xml": "<svg>é</svg>", "application/json": [1] },
    ]);
  });

  it("has what is written to the descriptors, in order", async () => {
    const { stdout, stderr } =
      await kernel.run(`import * as fs from "node:fs"; import { promisify } from "util";
      console.log(fs.writeSync(1, "é")); fs.writeSync(2, Buffer.from("abcd"), 1, 2); fs.writevSync(1, [Buffer.from("v")]);
      fs.appendFileSync("/dev/stdout", "a"); console.log((await promisify(fs.write)(1, "cb")).bytesWritten);
      await new Promise((done) => fs.createWriteStream("", { fd: 1, autoClose: false }).write("log", done));
      fs.writeFileSync("plain.txt", "file"); console.log(fs.readFileSync("plain.txt", "utf8"))`);
    expect([stdout, stderr]).toEqual(["é2\nvacb2\nlogfile\n", "bc"]);
  });

  it("has what a child writes to the streams that it inherits", async () => {
    const { stdout, stderr, error } = await kernel.run(`import * as cp from "node:child_process";
      console.log(cp.execSync("echo 1; echo 2 >&2", { stdio: "inherit" }));
      console.log(cp.spawnSync("sh", ["-c", "echo 3; echo 4 >&2"], { stdio: [0, 2, "pipe"], encoding: "utf8" }).stderr);
      await new Promise((done) => cp.spawn("sh", ["-c", "echo 5"], { stdio: ["ignore", process.stdout] }).on("exit", done));
      try { cp.execFileSync("sh", ["-c", "echo 6; exit 7"], { stdio: "inherit" }) } catch (e) { console.log(e.status) }`);
    expect([error, stdout, stderr]).toEqual([undefined, "1\nnull\n4\n\n5\n6\n7\n", "2\n3\n"]);
  });
});

it.each([
  'await (await import("node:readline/promises")).createInterface({ input: process.stdin }).question("?")',
  "for await (const chunk of process.stdin) {}",
  '(await import("node:process")).stdin.on("data", () => {})',
])("points from %s to input()", async (code) =>
  expect(await errorOf(code)).toContain("await input("),
);

it.each([
  ['(await import("node:test")).test("passes", () => {})', "GO; for (;;) {}"],
  [
    'const storage = new (await import("node:async_hooks")).AsyncLocalStorage(); storage.enterWith(1)',
    "await new Promise(() => setTimeout(() => storage.run(2, () => { GO; for (;;) {} })))",
  ],
  ["", "GO; for (;;) await null"],
])("survives an interrupt while async hooks are on: %s", async (setup, spin) => {
  await kernel.text(`const survivor = 6; ${setup}`);
  const interrupt = (_sender, { content }) =>
    content.text?.includes("go!") && void kernel.interrupt();
  kernel.connection.iopubMessage.connect(interrupt);
  const { reply } = await kernel.run(spin.replace("GO", 'console.log("go!")'));
  kernel.connection.iopubMessage.disconnect(interrupt);
  expect(reply.ename).toBe("KeyboardInterrupt");
  expect(await after("await new Promise((wake) => setTimeout(wake, 5)); survivor")).toMatch(/6$/);
});
