import { expect, it } from "vitest";
import * as p from "../../../src/index.js";
import { mapTree } from "../../../src/lang/tree.js";
import { OPERATIONS } from "../../conformance/operations.js";
import { PROGRAMS } from "../../conformance/programs.js";
import { randomArrayProgram } from "../../support/random-arrays.js";
import { randomGraph } from "../../support/random-graph.js";
import { seededRandom } from "../../support/random.js";
import { describeWith } from "../../support/tools.js";
import { outputsInC, outputsOf, TOOLCHAINS, WITH_FLOAT_UNITS } from "./toolchains.js";

const ROUNDS = Number(process.env.PATCHLAB_SEEDS ?? 1);
/** Enough for state to move on. */
const STEPS = 3;
/** These would take the C compilers minutes. Smaller ones below stand in for them. */
const TOO_LONG = [
  "every operation on special values",
  "random graphs",
  "100,000 operations",
  "random programs on arrays",
];

const MATH = OPERATIONS.filter(({ exact, kinds }) => !exact && kinds[0] === "float").map(
  ({ kinds, apply }) => [
    "f".repeat(kinds.length),
    "f",
    (...operands) => apply(...operands.map((x) => (typeof x === "number" ? p.variable(x) : x))),
    () => 1,
  ],
);

function randomPrograms(seed, precision) {
  const { inputs, last, loss } = randomArrayProgram(seed, { whole: true });
  return {
    scalars: [0, 1].map((k) => randomGraph(2 * seed + k, { precision, extra: MATH }).outputs),
    arrays: [last, p.grad(loss, inputs)],
  };
}

/** A whole array is exported as an output only if it is computed, has floats, and is there once. */
function exportable(tree) {
  return mapTree(tree, (leaf) => {
    if (!leaf.nodes[0]?.shape) return leaf;
    return leaf.nodes[0].kind === "bool" ? p.iif(leaf, 1, 0) : leaf.mul(1.5);
  });
}

function expectSameBits(toolchain, tree, precision, optimize) {
  const values = exportable(tree);
  const target = new p.Target({ precision });
  const program = target.compile(values);
  const expected = outputsOf(target, values, STEPS);
  const actual = outputsInC(toolchain, program, { optimize, steps: STEPS });
  expect(actual.length).toBe(expected.length);
  const wrong = expected.flatMap((x, i) =>
    Object.is(x, actual[i]) ? [] : `${i}: ${actual[i]}, not ${x}`,
  );
  expect(wrong.slice(0, 8)).toEqual([]);
}

Object.entries(TOOLCHAINS).forEach(([name, toolchain], k) => {
  describeWith(toolchain.tools, `C source built for ${name}`, () => {
    // Each toolchain has each precision and each goal once. Between them, they have every pair.
    const goals = k % 2 ? ["speed", "size"] : ["size", "speed"];
    it.each([
      ["f64", goals[0]],
      ["f32", goals[1]],
    ])(
      "gives the bits of native code in %s, optimised for %s",
      (precision, optimize) => {
        const names = Object.keys(PROGRAMS).filter((each) => !TOO_LONG.includes(each));
        for (let round = 0; round < ROUNDS; round++) {
          const seed = 8 * round + 2 * k + (precision === "f32" ? 1 : 0);
          const fixed = round === 0 ? names.map((each) => PROGRAMS[each](precision)) : [];
          expectSameBits(
            toolchain,
            { fixed, random: randomPrograms(seed, precision) },
            precision,
            optimize,
          );
        }
      },
      ROUNDS * 300_000,
    );
  });
});

/** Any bits at all, so subnormal numbers too, and then squares and their neighbours. */
function roots(precision) {
  const random = seededRandom(5);
  const Floats = precision === "f64" ? Float64Array : Float32Array;
  const numbers = new Floats(Uint8Array.from({ length: 32_000 }, () => random.below(256)).buffer);
  const [tiny, epsilon] = precision === "f64" ? [5e-324, 2 ** -52] : [2 ** -149, 2 ** -23];
  for (let i = 0; i < 500; i++) {
    numbers[i] = tiny * Math.floor(1.03 ** i);
    numbers[500 + i] = (i >> 2) ** 2 * (1 + ((i % 4) - 1) * epsilon);
  }
  return p.sqrt(p.tensor(numbers));
}

for (const [name, toolchain] of Object.entries({ RV32: TOOLCHAINS.RV32, ...WITH_FLOAT_UNITS })) {
  describeWith(toolchain.tools, `square roots in C for ${name}`, () => {
    it.each(["f64", "f32"])("are rounded correctly in %s", (precision) =>
      expectSameBits(toolchain, roots(precision), precision),
    );
  });
}
