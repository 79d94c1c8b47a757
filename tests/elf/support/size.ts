/** Compares sizes with those of GNU's `size`. */
import { expect } from "vitest";
import { openElf } from "../../../src/elf/index.js";
import { command } from "../../support/tools.js";
import { run } from "./fixtures.js";

export const SIZE = command("size", "binutils-multiarch");

/** The three columns agree, and the sections and the symbols each add up to the totals. */
export function expectSameAsSize(paths: string[]) {
  const lines = run("size", paths).trim().split("\n").slice(1);
  expect(lines.length).toBe(paths.length);
  for (const [i, path] of paths.entries()) {
    const [text, data, bss] = lines[i].trim().split(/\s+/).map(Number);
    const { sizes } = openElf(path);
    expect([sizes.text, sizes.data, sizes.bss], path).toEqual([text, data, bss]);
    for (const list of [sizes.sections, sizes.symbols]) {
      const sum = (key: "flash" | "ram") =>
        list.map((size) => size[key]).reduce((a, b) => a + b, 0);
      expect([sum("flash"), sum("ram")], path).toEqual([sizes.flash, sizes.ram]);
    }
  }
}
