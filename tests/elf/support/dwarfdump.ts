/** Compares line tables with llvm-dwarfdump's. */
import { basename } from "node:path";
import { expect } from "vitest";
import { openElf } from "../../../src/elf/index.js";
import { command } from "../../support/tools.js";
import { run } from "./fixtures.js";

export const DWARFDUMP = command("llvm-dwarfdump-19", "llvm-19");

/** Every row has the same address, file, line, column and flags. Gives their number. */
export async function expectSameAsDwarfdump(path: string) {
  const tables = run("llvm-dwarfdump-19", ["--debug-line", path])
    .split(/^debug_line\[/m)
    .slice(1);
  const theirs = tables.flatMap((table) => {
    const names = table.matchAll(/^file_names\[ *(\d+)\]:\n +name: "(.*)"/gm);
    const files = new Map([...names].map(([, number, name]) => [number, basename(name)]));
    return [...table.matchAll(/^(0x[\da-f]+) +(\d+) +(\d+) +(\d+)(.*)$/gm)].map(
      ([, address, line, column, file, flags]) =>
        [
          BigInt(address),
          files.get(file),
          line,
          column,
          flags.includes("is_stmt"),
          flags.includes("end_sequence"),
        ].join(),
    );
  });
  const { rows, problems } = await openElf(path).lineTable();
  const ours = rows.map((row) =>
    [row.address, basename(row.file), row.line, row.column, row.isStatement, row.isEnd].join(),
  );
  const first = ours.findIndex((row, i) => row !== theirs[i]);
  expect([ours.length, ours[first], problems], path).toEqual([theirs.length, theirs[first], []]);
  return ours.length;
}
