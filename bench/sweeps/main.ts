/**
 * Neighbourhood stencils beside C, on one thread. Each of ours is a call of `into` from JavaScript,
 * while C is called from C. Both work on the same two arrays, and must give the same bits.
 *
 *     tsx bench/sweeps/main.ts [5 | 9 | 27]…
 */
import type { Neighbors } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { buildDriver, hasGcc } from "../support/addon.js";
import { patchlab } from "../support/library.js";
import { placed } from "../support/placement.js";
import { printGoals, printTable } from "../support/report.js";
import { geometricMean, race, warmUp } from "../support/timing.js";

const { setThreadCount, stencil, tensor } = patchlab;

const WIDTHS = [50, 67, 128, 255, 501, 1000];
const MODES = ["constant", "wrap", "nearest", "reflect"] as const;
/** A flat grid is square. A solid one has this many planes, of this many rows. */
const SOLID_SIDE = 24;
/** Bytes past a cache line's start, for the input and the output. Each that `malloc` gives occurs. */
const PLACEMENTS = [
  [0, 0],
  [16, 48],
  [32, 16],
  [48, 32],
];

const NEAR = [-1, 0, 1];
const SQUARE = NEAR.flatMap((i) => NEAR.map((j) => [i, j]));
/** The offsets, in the order in which they are added. */
const NEIGHBORHOODS = [
  SQUARE.filter(([i, j]) => i === 0 || j === 0),
  SQUARE,
  NEAR.flatMap((k) => SQUARE.map((offsets) => [k, ...offsets])),
];

interface Times {
  readonly own: number;
  readonly gcc: number;
}

/** Nanoseconds for one sweep, as the geometric mean over the placements. */
function measure(taps: readonly number[][], mode: (typeof MODES)[number], width: number): Times {
  const shape = taps[0].length === 2 ? [width, width] : [SOLID_SIDE, SOLID_SIDE, width];
  const [planes, height] = [shape.at(-3) ?? 1, shape.at(-2)!];
  const mean = stencil(
    (a: Neighbors) =>
      taps
        .map((offsets) => a.at(...offsets))
        .reduce((sum, x) => sum.add(x))
        .mul(1 / taps.length),
    { mode },
  );
  const driver = buildDriver([
    ...["-O3", "-march=native", `-DPOINTS=${taps.length}`, `-DMODE=${mode.toUpperCase()}`],
    ...[`-DPLANES=${planes}`, `-DHEIGHT=${height}`, `-DWIDTH=${width}`],
    packagePath("bench", "sweeps", "sweeps.c"),
  ]);
  const numbers = new Float64Array(planes * height * width).map((_, i) => Math.sin(i));
  const times = PLACEMENTS.map((skips, k) => {
    const [input, output] = skips.map((skip) => tensor(placed(numbers, skip), shape));
    driver.bind(input.data, output.data);
    driver.run(1);
    if (!mean(input).data.every((x, i) => x === output.data[i]))
      throw new Error(`gcc disagrees on ${taps.length} points, ${mode}, width ${width}.`);
    const own = (count: number): void => {
      for (let i = 0; i < count; i++) mean.into(output, input);
    };
    if (k === 0 && width === WIDTHS[0]) warmUp(own);
    return race({ own, gcc: (count) => driver.run(count) }, { rounds: 15, duration: 1 });
  });
  return {
    own: geometricMean(times.map(({ own }) => own)),
    gcc: geometricMean(times.map(({ gcc }) => gcc)),
  };
}

function main(): void {
  setThreadCount(1);
  const chosen = NEIGHBORHOODS.filter(
    ({ length }) => process.argv.length <= 2 || process.argv.includes(String(length)),
  );
  const rows = chosen.flatMap((taps) =>
    MODES.map((mode) => {
      const times = WIDTHS.map((width) => measure(taps, mode, width));
      const ratios = times.map(({ own, gcc }) => own / gcc);
      return { name: `${taps.length} points, ${mode}`, times, ratios };
    }),
  );
  const header = ["sweep", ...WIDTHS.map((width) => `width ${width}`)];
  printTable(
    "Sweeps, µs",
    header,
    rows.map(({ name, times }) => [name, ...times.map(({ own }) => own / 1000)]),
  );
  printTable(
    "Sweeps, over gcc -O3 -march=native",
    [...header, "mean"],
    rows.map(({ name, ratios }) => [name, ...ratios, geometricMean(ratios)]),
  );
  const { own } = measure(NEIGHBORHOODS[0], "constant", 3);
  printTable("A call, with next to nothing to do", ["µs"], [[own / 1000]]);
  const measured = geometricMean(rows.flatMap(({ ratios }) => ratios));
  printGoals("Goals", [{ what: "sweeps, over gcc -O3 -march=native", measured, atMost: 1.1 }]);
}

if (hasGcc()) main();
else console.error("The sweeps are compared with gcc, which is missing.");
