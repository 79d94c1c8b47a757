import { join } from "node:path";
import { describe, expect, it } from "vitest";
import patchlabPlugin from "../../kernel/projects/vite.js";
import { patchlab, startProgram } from "../support/command.js";
import { projectOf, STRICT } from "./support.js";

const MODEL = 'import { variable } from "patchlab";\nexport const x = variable(3);';

function run(cwd: string, file: string, imports = ["patchlab/register"]) {
  const words = [...imports.flatMap((name) => ["--import", name]), file];
  return startProgram(process.execPath, words, { cwd }).ended;
}

describe("patchlab/register", () => {
  it("gives operators to the files that reach patchlab, and leaves the others as they are", async () => {
    const folder = projectOf({
      "model.ts": MODEL,
      "lib/index.ts": 'import { x } from "../model.js";\nexport const y = x ** 2 - 1;',
      "script.mjs": 'import { x } from "./model.ts";\nexport const z = -x;',
      "plain.js": "export const twice = (a) =>  a * 2;",
      "old/package.json": "{}",
      "old/lazy.js": 'module.exports = () => import("patchlab");',
      "common.cjs": "exports.half = (a) =>  a / 2;",
      "typed.ts": "export enum Size { big = 5 }\nexport const next = (a: number) => a + 1;",
      "lengths.ts": `export class Lengths {
        constructor(private readonly all: unknown[]) {}
        filter(keep: (x: any) => unknown) { return this.all.map(keep); }
      }`,
      "main.ts": `\ufeffimport { evaluate, type Value } from "patchlab";\r
        import { y } from "./lib";
        import { z } from "./script.mjs";
        import { twice } from "./plain.js";
        import { half } from "./common.cjs";
        import "./old/lazy.js";
        import { next, Size } from "./typed";
        import { Lengths } from "./lengths";
        console.log(await Promise.resolve(evaluate([y, z])), Size.big, "a" + 1, 2n ** 3n);
        console.log([twice, half, next].join("\\n"));
        console.log(evaluate(new Lengths([y]).filter((v: Value) => v > 1)));
        for (const trap of [() => (y > 1 ? 1 : 0), () => [y].filter((v) => v > 1)]) {
          try { trap(); } catch (error) { console.log(error.message.slice(0, 27)); }
        }`,
    });
    const { stdout, stderr } = await run(folder, "main.ts");
    expect(stderr).not.toContain("Error");
    const [values, twice, half, next, ...rest] = stdout.trimEnd().split("\n");
    expect([values, twice, half]).toEqual(["[ 8, -3 ] 5 a1 8n", "(a) =>  a * 2", "(a) =>  a / 2"]);
    expect(next).toMatch(/=> a \+ 1$/);
    expect(rest).toEqual([
      "[ true ]",
      "A traced value has no truth",
      "This callback gives a trace",
    ]);
  });

  it("points at a syntax error", async () => {
    const { status, stderr } = await run(projectOf({ "main.ts": `${MODEL}\nx * ;` }), "main.ts");
    expect(status).toBe(1);
    expect(stderr).toMatch(/Expression expected.*\n.*main\.ts:3:5/);
  });
});

describe("patchlab/vite", () => {
  const transform = (folder: string, id: string, code: string) =>
    patchlabPlugin().transform(code, join(folder, id))?.code;

  it("touches only the files that reach patchlab", () => {
    const folder = projectOf({
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } } // aliases',
      "src/model.ts": MODEL,
      "a.ts": 'import "./b";',
      "b.ts": 'import "./a";',
      "node_modules/arms/package.json": '{ "peerDependencies": { "patchlab": "*" } }',
      "node_modules/arms/index.js": "",
      "node_modules/other/package.json": "{}",
      "node_modules/other/index.js": "",
    });
    const isTouched = (line: string, id = "main.ts") =>
      transform(folder, id, `${line}\nexport const f = (a, b) => a * b;`) !== undefined;
    const users = ["patchlab", "patchlab/tape", "@/model", "arms"];
    const others = ["./a", "other", "node:fs", "patchlab/vite", "patchlab-like", "./missing"];
    expect(
      [...users, ...others].filter((name) => isTouched(`import type {} from "${name}";`)),
    ).toEqual(users);
    expect(isTouched('// import "patchlab"')).toBe(false);
    for (const id of ["main.ts?raw", "main.css", "node_modules/arms/index.js"]) {
      expect(isTouched('import "patchlab";', id)).toBe(false);
    }
  });

  it("keeps what Vite itself must read", () => {
    const kept = [
      'import("./pages/" + name + ".js")',
      'new URL("./" + name, import.meta.url)',
      "vi.hoisted(() => name && name + 1)",
      "<b>{",
    ];
    const text = `"use client";\nimport "patchlab";\nexport default (name) => [${kept.join()}name * 2}</b>];`;
    const code = transform(projectOf({}), "view.tsx", text);
    expect(code).toMatch(/^"use client";\n/);
    for (const part of kept) expect(code).toContain(part);
  });
});

describe("patchlab check", () => {
  it("reports wrong types and traps with their lines, in each project that tsconfig.json refers to", async () => {
    const cwd = projectOf({
      "tsconfig.json": '{ "files": [], "references": [{ "path": "src" }] }',
      "src/tsconfig.json": STRICT.replace(
        '"strict"',
        '"composite":true,"declarationMap":true,"baseUrl":".","strict"',
      ),
      "src/good.ts": `import { independent } from "patchlab/tape";\nexport const y = -independent([1])[0] * 2;`,
      "src/bad.ts": `import { y } from "./good.js";\nexport const n: number = y + 1;\nif (y > 0) throw 1;`,
    });
    const { status, stdout } = await patchlab(["check"], { cwd });
    expect(status).toBe(1);
    expect(stdout).toMatch(/'Value.*' is not assignable to type 'number'.*\n +at src.bad\.ts:2:14/);
    expect(stdout).toMatch(/no truth value.*\n +at src.bad\.ts:3:5/);
    expect(stdout).toMatch(/\n2 errors in 2 files\.\n$/);
  });

  it("checks a named file as a cell is checked, where there is no tsconfig.json", async () => {
    const cwd = projectOf({
      "a.ts": `${MODEL}\nconsole.log(x * 2, process.argv, (n) => n);`,
      "b.ts": "1 +",
    });
    expect(await patchlab(["check", "a.ts"], { cwd })).toMatchObject({
      status: 0,
      stdout: "No errors in 1 file.\n",
    });
  });

  it("refuses what it cannot check", async () => {
    const cwd = projectOf({ "a.ipynb": "{}" });
    for (const [words, message] of [
      [["gone.ts"], "There is no gone.ts."],
      [["a.ipynb"], "is not a TypeScript or JavaScript file"],
      [[], "There is no TypeScript file"],
    ] as const) {
      const result = await patchlab(["check", ...words], { cwd });
      expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
    }
  });
});
