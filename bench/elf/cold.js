/** Times the built package in a fresh process: first before anything is optimized, then again. */
import { performance } from "node:perf_hooks";
import process from "node:process";
import { openElf } from "../../dist/elf.js";

const [task, path] = process.argv.slice(2);
function once() {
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
  return { time: performance.now() - start, counts };
}

// The second round opens the file again. The peers get the better of two such rounds.
const [first, second] = [once(), once()];
process.stdout.write(JSON.stringify({ ...first, best: Math.min(first.time, second.time) }));
