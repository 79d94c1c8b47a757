/**
 * Tries an addon in a process of its own, where a crash does no harm: it loads machine code, seals
 * it, and runs it on one thread and on several. Prints "proved", or else why not.
 *
 *     node prove.cjs ADDON TRIAL
 */
const { readFileSync } = require("node:fs");
const process = require("node:process");

// The layout of `trial_data` in trial.c, in doubles.
const [FACTOR, RESULTS, COUNT] = [2, 16, 4096];
const RUNS = 20;

function tryWith(addon, code, threads) {
  const space = new Uint8Array(8 * (RESULTS + COUNT) + 64);
  const numbers = new Float64Array(space.buffer, addon.misalignment(space), RESULTS + COUNT);
  numbers[FACTOR] = threads / 2;
  addon.threads(threads);
  addon.load(code, numbers)(RUNS);
  const isRight = (result, i) => result === RUNS * (threads / 2) * i;
  if (!numbers.subarray(RESULTS).every(isRight)) throw new Error("it gave wrong numbers");
}

try {
  const [addonPath, trialPath] = process.argv.slice(2);
  const loaded = { exports: {} };
  process.dlopen(loaded, addonPath);
  for (const threads of [1, 3]) tryWith(loaded.exports, readFileSync(trialPath), threads);
  process.stdout.write("proved");
} catch (error) {
  process.stdout.write(error.message);
}
