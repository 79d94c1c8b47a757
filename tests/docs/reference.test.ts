import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  ENTRY_POINTS,
  publicNames,
  referencePage,
  undocumented,
} from "../../scripts/reference/page.js";
import { Surface } from "../../scripts/reference/surface.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { useFolder } from "../support/command.js";
import { readPage } from "./pages.js";

const names = publicNames();
const folder = useFolder();

it("has TSDoc on every public name and member", () => {
  const advice = "Describe these or mark them @internal, then run: npm run build:reference";
  expect(undocumented(names), advice).toEqual([]);
});

it("has an API reference that is up to date", async () => {
  const advice = "docs/api.md is out of date. Run: npm run build:reference";
  expect(readPage("docs/api.md"), advice).toBe(await referencePage(names));
});

it("covers every entry point of the package", () => {
  const { exports } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const modules = Object.keys(exports)
    // docs/projects.md describes these two, which are tools and not libraries.
    .filter((path) => exports[path].types && !["./runtime", "./vite"].includes(path))
    .map((path) => path.replace(".", "patchlab"));
  expect(Object.keys(ENTRY_POINTS).sort()).toEqual(modules.sort());
});

it.each(Object.entries(ENTRY_POINTS))("lists what %s exports at run time", async (module, file) => {
  const modules = module === "patchlab" ? [module, "patchlab/elf"] : [module];
  const listed = names.filter((one) => modules.includes(one.module) && !one.isType);
  expect(listed.map(({ name }) => name).sort()).toEqual(Object.keys(await import(file)).sort());
});

it("exports no name that hides a global of JavaScript or Node", () => {
  expect(names.map(({ name }) => name).filter((name) => name in globalThis)).toEqual([]);
});

it("reads call forms and summaries, leaves internals out, and notices missing TSDoc", () => {
  const file = join(folder, "sample.ts");
  writeFileSync(
    file,
    `/** A box.
      *
      * More about it. */
     export class Box {
       /** Fills it. */
       fill(first: number, { deep = false } = {}, ...rest: number[]) {}
       bare?: number;
       /** @internal */
       hidden = 1;
       private secret = 2;
     }`,
  );
  const found = new Surface([file]).exportsOf(file);
  expect(found).toMatchObject([{ name: "Box", usages: [{ summary: "A box." }], isType: false }]);
  expect(found[0].members.flatMap(({ usages }) => usages[0].forms)).toEqual([
    ".fill(first, { deep }?, ...rest)",
    ".bare?",
  ]);
  expect(undocumented(found)).toEqual([expect.stringMatching(/sample\.ts: bare$/)]);
});
