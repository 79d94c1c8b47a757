import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ARCHITECTURES } from "../../src/compiler/architectures/index.js";
import { emulate, Target } from "../../src/index.js";
import { hostArchitecture } from "../../src/runtime/addon.js";
import { resolveOptions, whyNotHere } from "../../src/runtime/options.js";
import { interpreted } from "../support/backends.js";
import { command, describeWith, EMULATORS } from "../support/tools.js";
import { PROGRAMS } from "./programs.js";

const QEMU = {
  x86_64: command("qemu-x86_64", "qemu-user"),
  ...EMULATORS,
};

/** Enough runs for state to move on. */
const RUNS = 3;

async function resultsOn(target, values, runs = RUNS) {
  await target.compile(values);
  await target.run(runs);
  return target.readValue(values);
}

/** The first few places where two trees of numbers differ. A NaN's sign and payload do not count. */
function differences(actual, expected, agree = Object.is, path = "", found = []) {
  if (typeof expected !== "object") {
    if (!agree(actual, expected) && found.length < 8)
      found.push(`${path}: ${actual}, not ${expected}`);
    return found;
  }
  expect(Object.keys(actual).length, path).toBe(Object.keys(expected).length);
  for (const key of Object.keys(expected))
    differences(actual[key], expected[key], agree, `${path}/${key}`, found);
  return found;
}

function closeIn(precision) {
  const [relative, tiny] = precision === "f64" ? [1e-13, 1e-320] : [2e-5, 1e-42];
  return (a, b) =>
    Object.is(a, b) ||
    (Number.isFinite(b) &&
      Math.abs(a - b) <= relative * Math.abs(b) + tiny &&
      (a !== 0 || b !== 0));
}

describe.each(["f64", "f32"])("in %s", (precision) => {
  /** Each program, and what this machine's default target makes of it. */
  const references = new Map();
  const referenceFor = async (name) => {
    if (!references.has(name)) {
      const values = PROGRAMS[name](precision);
      references.set(name, { values, results: await resultsOn(new Target({ precision }), values) });
    }
    return references.get(name);
  };

  it.each(Object.keys(PROGRAMS))("native code agrees with the interpreter on %s", async (name) => {
    const { exact = [], close = [] } = (await referenceFor(name)).values;
    const native = await resultsOn(new Target({ precision }), { exact, close }, 1);
    expect(differences(native.exact, interpreted(exact, { precision }))).toEqual([]);
    expect(
      differences(native.close, interpreted(close, { precision }), closeIn(precision)),
    ).toEqual([]);
  });

  describe("wasm32", () => {
    const options = { arch: "wasm32", precision };

    it.each(Object.keys(PROGRAMS))("gives the same bits for %s", async (name) => {
      const { values, results } = await referenceFor(name);
      expect(differences(await resultsOn(new Target(options), values), results)).toEqual([]);
    });

    it("stays close with fastMath", async () => {
      const { values, results } = await referenceFor("derivatives");
      const actual = await resultsOn(new Target({ ...options, fastMath: true }), values);
      expect(differences(actual, results, closeIn(precision))).toEqual([]);
    });
  });

  for (const { name: arch, instructionSets } of Object.values(ARCHITECTURES)) {
    for (const { name: instructionSet, scalar, fused } of instructionSets) {
      if (!scalar.precisions.includes(precision)) continue;
      const options = { precision, instructionSet };
      const isHost = arch === hostArchitecture;
      if (isHost && whyNotHere(resolveOptions(options))) {
        it.skip(`${arch} ${instructionSet}: this processor lacks it`);
        continue;
      }

      describeWith(isHost ? [] : [QEMU[arch]], `${arch} ${instructionSet}`, () => {
        const open = async (more) =>
          isHost
            ? new Target({ ...options, ...more })
            : emulate(arch, { ...options, ...more, timeout: 120 });
        let target;
        beforeAll(async () => void (target = await open()));
        afterAll(() => target.close?.());

        it.each(Object.keys(PROGRAMS))("gives the same bits for %s", async (name) => {
          const { values, results } = await referenceFor(name);
          expect(differences(await resultsOn(target, values), results)).toEqual([]);
        });

        it("stays close with fastMath", async () => {
          const { values, results } = await referenceFor("derivatives");
          const { compiled } = new Target({ arch, ...options, fastMath: true }).compile(values);
          const names = compiled.assembly.stencils.map(({ name }) => name);
          expect(names.some((name) => name.startsWith("madd"))).toBe(fused);
          const fast = await open({ fastMath: true });
          const actual = await resultsOn(fast, values).finally(() => fast.close?.());
          expect(differences(actual, results, closeIn(precision))).toEqual([]);
        });
      });
    }
  }
});
