import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

it("the diagram of the folders is the linter's order, and has every folder", () => {
  const diagram = /```text\n(.*?)\n```/s.exec(read("docs/architecture.md"))[1];
  const rows = diagram.split("\n").map((line) => line.split(/ {2,}/)[0].split(" · "));
  const layers = /LAYERS = (\[.*?\n\]);/s.exec(read("eslint.config.js"))[1];
  expect(rows).toEqual(JSON.parse(layers.replaceAll("src/", "").replace(/,\s*]/g, "]")));
  const folders = readdirSync(new URL("../../src", import.meta.url)).filter(
    (name) => !name.includes("."),
  );
  expect(rows.slice(1).flat()).toEqual(expect.arrayContaining(folders));
});
