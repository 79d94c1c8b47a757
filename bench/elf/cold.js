/** Times the built package in a fresh process, before anything has been optimized or cached. */
import { performance } from "node:perf_hooks";
import process from "node:process";
import { openElf } from "../../dist/elf.js";

const [task, path] = process.argv.slice(2);
const start = performance.now();
const elf = openElf(path);
let counts = [0, 0];
if (task === "sections") {
  elf.sections[Symbol.for("Jupyter.display")]();
} else {
  const symbols = elf.dynamicSymbols.map((s) => [s.name, s.type, s.binding, s.value, s.size]);
  let relocations = 0;
  for (const { symbol, type, offset, addend } of elf.relocations) {
    if (symbol.name.length >= 0 && type && offset >= 0n && addend !== undefined) relocations++;
  }
  counts = [symbols.length, relocations];
}
process.stdout.write(JSON.stringify({ time: performance.now() - start, counts }));
