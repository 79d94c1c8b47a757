import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();
const errorOf = async (code: string) => (await kernel.run(code)).error;

/** Runs the cells in turn, and gives the text of the last. */
async function after(...cells: string[]) {
  let text = "";
  for (const cell of cells) text = await kernel.text(cell);
  return text;
}

function write(files: Record<string, string | object>) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(kernel.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
  }
}

it("knows Node's globals in the very first cell", async () => {
  expect(await errorOf("process.pid.length")).toContain("does not exist on type 'number'");
});

describe("state", () => {
  it("lets a name be declared again, with another type", async () => {
    expect(await after("const x = 1", "const x = 1", 'const x = "a"', "x.toUpperCase()")).toBe(
      "'A'",
    );
  });

  it("shares one variable among cells and their closures", async () => {
    const cells = ["let count = 0; const bump = () => ++count", "count += 10; bump()", "count"];
    expect(await after(...cells)).toBe("11");
    expect(
      await after("let count = 100", "bump(); ({ count } = { count: count * 2 }); count"),
    ).toBe("202");
    expect(await errorOf('count = "a"')).toContain("not assignable to type 'number'");
    expect(await errorOf("bump = null")).toContain("it is a constant");
  });

  it("makes earlier functions call the latest definition", async () => {
    const first = "function inner() { return 1 } function outer() { return inner() }";
    expect(await after(first, "function inner() { return 2 }", "outer()")).toBe("2");
  });

  it("keeps every form of declaration", async () => {
    const declarations = `
      const { p, q: [r, ...others], s = p + 1 } = { p: 1, q: [2, 3] } as any, twice = s * 2;
      for (var k = 0; k < 3; k++) { var last = k }
      export const arrow = () => early();
      function early(): string; function early(n?: number) { return "hoisted" }
      export default function named() {}
      namespace Space { export const size = twice * 2 } let unset;`;
    const uses =
      "[p, r, others, twice, k, last, arrow(), arrow.name, named.name, Space.size, unset].join()";
    expect(await after(declarations, uses)).toBe("'1,2,3,4,3,2,hoisted,arrow,named,8,'");
  });

  it("takes a module's exports as declarations", async () => {
    const cells = ["const ea = 1, eb = 2; export { ea, eb as ec }", "export default class {}"];
    expect(await after(...cells, "export default function () {}", "ea + eb")).toBe("3");
  });

  it("does not confuse a variable with locals, properties and labels of its name", async () => {
    const code = `const f = (shade: number) => shade; const o = { shade: 2 };
      { const shade = 3; o.shade += shade }
      try { throw 4 } catch (shade) { o.shade += shade }
      shade: for (const shade of [5]) { o.shade += shade; break shade }
      const { shade: copy } = o; [f(1), copy, { shade }, (function shade() { return typeof shade })()]`;
    expect(await after("const shade = 100", code)).toBe("[ 1, 14, { shade: 100 }, 'function' ]");
  });

  it("carries types, classes and enums across cells", async () => {
    await after(
      `interface Point { x: number } type Pair<T> = [T, T];
       enum Colour { red = 1 << 1, green = red + 1 } const enum Size { big = 9 }
       abstract class Shape { static count = 0; static first = Shape.count + 1; #id = 7;
         constructor(protected side: number) {} get id() { return this.#id } abstract area(): number }`,
      "class Square extends Shape { area() { return this.side ** 2 } }",
      "const Point = (x: number): Point => ({ x }); const corners: Pair<Point> = [Point(1), Point(2)]",
    );
    const code = `const shape: Shape = new Square(3), more: Point = Point(4);
      [shape.area(), shape.id, Shape.first, Colour[3], Size.big, corners[1].x, shape instanceof Shape]`;
    expect(await after(code)).toMatch(/9,\s+7,\s+1,\s+'green',\s+9,\s+2,\s+true/);
    expect(await errorOf("shape.side")).toContain("protected");
  });

  it("keeps the type of a value whose class has been replaced, or has no name", async () => {
    await after(
      "class Box { old = 1 } const box = new Box()",
      "class Box { fresh = 2 }",
      "const hidden = new (class { private secret = 3; tell() { return this.secret } })()",
    );
    expect(await after("[box.old, new Box().fresh, hidden.tell()]")).toBe("[ 1, 2, 3 ]");
    expect(await errorOf("hidden.tell().length")).toContain("'number'");
  });

  it("lets cells shadow the library and Node's globals, and leaves packages their own", async () => {
    await after("const before = () => sqrt(9)", "const sqrt = 'mine', Buffer = 1");
    expect(await after("[sqrt, before(), Buffer, typeof globalThis.Buffer]")).toBe(
      "[ 'mine', 3, 1, 'function' ]",
    );
  });

  it("honours declare, declare global and @ts-nocheck", async () => {
    await after(
      "declare global { var shared: number } globalThis.shared = 5; (globalThis as any).other = 6",
      "declare const other: number",
      '// @ts-nocheck\nconst wrong: number = "text"; const traced = variable(2) * 3',
    );
    expect(await after("[shared + other, wrong, evaluate(traced)]")).toBe("[ 11, 'text', 6 ]");
  });

  it("keeps what a failing cell declared before it failed, and nothing of a rejected cell", async () => {
    await after("const later = 'old'");
    await errorOf("const reached = 1; JSON.parse(''); const later = 2, never = 3");
    await errorOf("const reached: string = 2");
    expect(await after("[reached.toFixed(), later.length]")).toBe("[ '1', 3 ]");
    expect(await errorOf("never")).toContain("never");
  });
});

describe("results", () => {
  it.each([
    ["await Promise.resolve(5);", "5"],
    ["await (async () => 6)()", "6"],
    ["Promise.resolve(1)", "Promise { 1 }"],
    ["{ a: 1, b: [2] }", "{ a: 1, b: [ 2 ] }"],
    ['"use strict"', "'use strict'"],
    ["null // nothing", "null"],
    ["undefined", ""],
    ["", ""],
    ["{ using r = { [Symbol.dispose]: () => console.log('freed') } }", "freed"],
    [
      "using top = { [Symbol.dispose]: () => console.log('freed') }; const kept = 1; kept",
      "freed\n1",
    ],
  ])("of %j", async (code, text) => expect(await kernel.text(code)).toBe(text));

  it("lets any object display itself, at once or later", async () => {
    const { bundles } = await kernel.run(`
      class Rich { async [Symbol.for("Jupyter.display")]() { return { "image/png": new Uint8Array([1, 2, 3]) } } }
      display({ [Symbol.for("Jupyter.display")]: () => ({ "text/html": "<i>", "text/plain": "i" }) });
      new Rich()`);
    expect(bundles).toEqual([
      { "text/html": "<i>", "text/plain": "i" },
      { "image/png": "AQID", "text/plain": "Rich {}" },
    ]);
  });

  it("shows a class whose instances display themselves, and objects that answer to everything", async () => {
    expect(await after("Rich")).toBe("[class Rich]");
    expect(await after("new Proxy({}, { get() { throw new Error('no') } })")).toBe("{}");
  });

  it("refuses a display that would spoil the notebook", async () => {
    expect(await errorOf('display({ html: "x" }, { raw: true })')).toContain("no MIME type");
    expect(await errorOf('display({ "text/html": 1 }, { raw: true })')).toContain("neither text");
    expect(await errorOf("display(1, { update: true })")).toContain("give the id");
    expect(
      await errorOf('display({ "text/html": "x".repeat(65 << 20) }, { raw: true })'),
    ).toContain("at most 64 MiB");
  });
});

describe("errors", () => {
  it("underlines a type error in the user's text", async () => {
    const { error, reply } = await kernel.run(
      'const fine = variable(1);\n\tconst é: number = fine + "a" + fine.nope;',
    );
    expect(error).toContain(`at In[${reply.execution_count}]:2:38`);
    expect(error).toContain(
      `2 | \tconst é: number = fine + "a" + fine.nope;\n        | \t${" ".repeat(36)}~~~~`,
    );
  });

  it("reports a syntax error", async () => {
    expect(await errorOf("const a = (1 +;")).toMatch(
      /^SyntaxError: Expression expected.*\n.*:1:15/,
    );
    expect(await errorOf("const twin = 1; const twin = 2")).toContain("redeclare");
  });

  it("names cell and line in a trace, without the kernel's frames", async () => {
    const source =
      "interface Gone {}\nfunction fail(n: number) {\n  n = n * 2 + 1;\n  throw new RangeError(`bad ${n}`);\n}";
    const { reply: first } = await kernel.run(source);
    const { error, reply } = await kernel.run("await 0;\n[1].map((n) => fail(n))");
    expect(reply).toMatchObject({ status: "error", ename: "RangeError", evalue: "bad 3" });
    expect(error!.match(/^ {4}at .*/gm)).toEqual([
      `    at fail (In[${first.execution_count}]:4:9)`,
      `    at In[${reply.execution_count}]:2:16`,
      `    at In[${reply.execution_count}]:2:5`,
    ]);
  });

  it.each([
    ["const nothing: any = 1; nothing()", /^TypeError: nothing is not a function\n/],
    ["throw { code: 7 }", /Thrown: \{ code: 7 \}/],
    ['throw new Error("outer", { cause: new Error("inner") })', /outer[^]*Caused by Error: inner/],
    [
      'const loop = new Error("once"); loop.cause = loop; throw loop',
      /^(?![^]*Caused by)Error: once/,
    ],
    ["const deep = () => deep() + 1; deep()", /Maximum call stack/],
    ['await (await import("node:fs/promises")).readFile("missing")', /ENOENT/],
    ['openElf(new TextEncoder().encode("plain text, and quite enough of it"))', /ELF/],
    [`/*${" ".repeat(5 << 20)}*/`, /at most 4194304/],
  ])("describes failure %#", async (code, message) => expect(await errorOf(code)).toMatch(message));
});

describe("imports", () => {
  it("loads node: modules, and keeps imports for later cells", async () => {
    const imports = `import path, { join as glue, type ParsedPath } from "node:path";
      import * as os from "os"; import { Stats, PathLike } from "fs"; import util = require("util");`;
    const uses = `const name: PathLike = glue("a", "b"), parsed: ParsedPath = path.parse(name);
      [parsed.base, typeof os.cpus, typeof Stats, util.format("%d", 1), require("os").EOL]`;
    expect(await after(imports, uses)).toBe("[ 'b', 'function', 'function', '1', '\\n' ]");
  });

  it("gives the same patchlab by every route", async () => {
    write({ "plain.mjs": 'export { variable as theirs } from "patchlab";' });
    const code = `import * as all from "patchlab"; import { openElf as open } from "patchlab/elf";
      import "patchlab/tape"; import { theirs } from "./plain.mjs";
      [all.variable, theirs, require("patchlab").variable].every((v) => v === variable) && open === openElf`;
    expect(await after(code)).toBe("true");
  });

  it("loads an ESM-only package typed through exports, once it is installed", async () => {
    const code = 'import { shout } from "loud"; shout("a")';
    expect(await errorOf(code)).toContain("Install it there");
    write({
      "node_modules/loud/package.json": {
        type: "module",
        exports: { ".": { import: { types: "./types/main.d.ts", default: "./lib/main.js" } } },
      },
      "node_modules/loud/types/main.d.ts": "export function shout(text: string): string;",
      "node_modules/loud/lib/main.js":
        "await 0; export const shout = (text) => text.toUpperCase();",
    });
    expect(await after(code)).toBe("'A'");
    expect(await errorOf("shout(1)")).toContain("parameter of type 'string'");
  });

  it("loads CommonJS, even where Node cannot guess the exports", async () => {
    write({
      "node_modules/old/index.js": "Object.assign(module.exports, { ['an' + 'swer']: 42 });",
      "node_modules/old/extra.js": "exports.__esModule = true; exports.default = 'main';",
    });
    const code =
      'import old, { answer } from "old"; import extra from "old/extra"; [old.answer, answer, extra]';
    expect(await after(code)).toBe("[ 42, 42, 'main' ]");
    expect(await errorOf('import { absent } from "old"')).toContain('no export named "absent"');
  });

  it("loads local TypeScript with operators, and its new version after an edit", async () => {
    write({
      "lib/factor.ts": "export const factor = 2; export interface Unused {}",
      "m.ts": `import { type Num } from "patchlab"; import { factor } from "./lib/factor";
        export { Unused } from "./lib/factor.js"; export const identity = {};
        export const scale = (x: Num) => factor * x;`,
      "data.json": { rows: [1, 2] },
    });
    const code = 'import { scale, identity } from "./m.ts"; evaluate(scale(variable(5)))';
    expect(await after(code)).toBe("10");
    expect(await after('(await import("./m.js")).identity === identity')).toBe("true");
    write({ "lib/factor.ts": "export const factor = 30; export interface Unused {}" });
    expect(await after(code)).toBe("150");
    write({ "m.ts": 'export const scale = "now text", identity = 0;' });
    expect(await after('import { scale } from "./m"; scale.length')).toBe("8");
    expect(await after('import data, { rows } from "./data.json"; data.rows[0] + rows[1]')).toBe(
      "3",
    );
  });

  it("loads local files that import each other, await, and change their exports", async () => {
    write({
      "ping.ts": `import { pong } from "./pong"; export let hits = await Promise.resolve(0);
        export const ping = (n: number): number => (n > 0 ? (hits++, pong(n - 1)) : 0);`,
      "pong.ts": 'import { ping } from "./ping"; export const pong = (n: number) => ping(n) + 1;',
    });
    expect(await after('import * as game from "./ping"; [game.ping(3), game.hits]')).toBe(
      "[ 3, 3 ]",
    );
  });

  it("points into a local file for its errors", async () => {
    write({ "bad.ts": "export const n: number = 'a';" });
    expect(await errorOf('import { n } from "./bad.ts"')).toContain("at bad.ts:1:14");
    write({ "bad.ts": "export const n = (;" });
    expect(await errorOf('await import("./ba" + "d.ts")')).toContain("at bad.ts:1:19");
    write({ "bad.ts": "type T = 1;\n\nexport function n() { throw new Error('inside') }" });
    expect(await errorOf('import { n } from "./bad.ts"; n()')).toContain("at n (bad.ts:3:29)");
  });
});

describe("tslab notebooks", () => {
  it("display through tslab's API", async () => {
    await after('import * as tslab from "tslab"');
    const { bundles } = await kernel.run(`tslab.display.html("<b>a</b>");
      const live = tslab.newDisplay(); live.text("first"); live.text("second");
      require("tslab").display.png(new Uint8Array([1, 2, 3]));`);
    expect(bundles).toEqual([
      { "text/html": "<b>a</b>" },
      { "text/plain": "second" },
      { "image/png": "AQID" },
    ]);
    expect(await errorOf("tslab.display.html(1)")).toContain("'string'");
  });

  it("import cells that are marked @module", async () => {
    const module = (n: number) => `/**\n * @module mylib\n */\nexport const mine = ${n};`;
    const use = 'import { mine } from "./mylib"; mine';
    expect([await after(module(1), use), await after(module(2), use)]).toEqual(["1", "2"]);
  });

  it("are checked as loosely as tslab checks them", async () => {
    const code =
      "function id(x) { return x } let s: string = null; const xs = []; xs.push(id(1)); xs";
    expect(await after(code)).toBe("[ 1 ]");
  });
});

describe("help while typing", () => {
  async function complete(code: string, cursor_pos = [...code].length) {
    return (await kernel.connection.requestComplete({ code, cursor_pos })).content;
  }
  async function inspect(code: string, cursor_pos = code.length) {
    const reply = await kernel.connection.requestInspect({ code, cursor_pos, detail_level: 0 });
    return reply.content.data["text/plain"];
  }

  it("completes the library, earlier cells, members, strings and paths", async () => {
    await after("/** How far it goes. */\nlet reachOfArm = 2; const table = { 'a b': 1, ab: 2 }");
    expect((await complete("sigm")).matches).toEqual(["sigmoid"]);
    expect((await complete("1 + reachOf")).matches).toEqual(["reachOfArm"]);
    expect((await complete("(2 * variable([1])).su")).matches).toContain("sum");
    expect((await complete("table.")).matches).toEqual(["ab"]);
    expect(await complete('table["a "]', 9)).toMatchObject({ matches: ["a b"], cursor_start: 7 });
    expect((await complete('new Target({ precision: "f')).matches).toEqual(["f32", "f64"]);
    expect((await complete('import "./li')).matches).toEqual(["lib"]);
    expect((await complete("// sigm")).matches).toEqual([]);
  });

  it("counts the cursor in code points", async () => {
    expect(await complete('"😀😀"; sigm; 1', 10)).toMatchObject({
      matches: ["sigmoid"],
      cursor_start: 6,
      cursor_end: 10,
    });
  });

  it("shows signatures and TSDoc", async () => {
    expect(await inspect("atan2")).toMatch(/atan2<.*\(y: Y, x: X\)[^]*The angle of the point/);
    expect(await inspect("atan2(1, ")).toContain("The angle of the point");
    expect(await inspect("reachOfArm")).toBe("let reachOfArm: number\n\nHow far it goes.");
    expect(await inspect("unheardOf")).toBeUndefined();
  });

  it.each([
    ["complete", ["1", "", "const a = 1 // note", "await (1)", "{ a: 1, b: 2 }"]],
    ["incomplete", ["function f() {", "[1,\n", "`text", "1 +", "/* note", "if (a)", "a."]],
    ["invalid", ["1 +* 2", '"text', "}"]],
  ])("knows %s code", async (status, samples) => {
    for (const code of samples) {
      const reply = await kernel.connection.requestIsComplete({ code });
      expect([code, reply.content.status]).toEqual([code, status]);
    }
  });
});
