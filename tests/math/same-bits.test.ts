import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { describeWith, EMULATORS } from "../support/tools.js";
import { named, nativeFunction, PRECISIONS, TRANSCENDENTAL } from "./operations.js";
import { allKindsOfPoints } from "./samples.js";

const HELPERS = { ...TRANSCENDENTAL, ...named("rem") };

/**
 * Calls of every helper, one by one and on whole arrays, and what the helper gives in a program of
 * its own on this machine. The points are mixed, so a vector has lanes on both the fast and the rare
 * path, and then sorted, so that some vectors take only the fast one.
 */
function callsIn(precision) {
  const Floats = precision === "f32" ? Float32Array : Float64Array;
  const [scalar, packed, expected] = [{}, {}, {}];
  const add = (name, operation, points, alone) => {
    const columns = points[0].map((_, k) => p.variable(Floats.from(points, (point) => point[k])));
    scalar[name] = points.map((point) => operation(...point.map((x) => p.variable(x))));
    packed[name] = p.vmap(operation)(...columns);
    expected[name] = points.map((point) => alone(...point));
  };
  const pointsOf = (name, arity) => {
    const points = allKindsOfPoints(name, arity, precision, 200);
    return [...points, ...points.slice(0, 200).sort((a, b) => a[0] - b[0])];
  };
  for (const [name, operation] of Object.entries(HELPERS)) {
    add(
      name,
      operation,
      pointsOf(name, operation.length),
      nativeFunction(operation, { precision }),
    );
  }
  // A select keeps every bit of one half of a shared call.
  for (const name of ["sin", "cos"]) {
    const takesSine = p.variable.bool(name === "sin");
    const half = (x) => p.iif(takesSine, p.sin(x), p.cos(x));
    add(`${name} of sincos`, half, pointsOf(name, 1), nativeFunction(p[name], { precision }));
  }
  return { traced: { scalar, packed }, expected: { scalar: expected, packed: expected } };
}

describe.each(PRECISIONS)("the math functions give the same bits in %s", (precision) => {
  const { traced, expected } = callsIn(precision);

  it.each(INSTRUCTION_SETS)("with %s", (instructionSet) => {
    expect(p.evaluate(traced, { precision, instructionSet })).toEqual(expected);
  });

  for (const [arch, emulator] of Object.entries(EMULATORS)) {
    describeWith([emulator], `on ${arch}`, () => {
      it("one by one and on arrays", async () => {
        const target = await p.emulate(arch, { precision });
        try {
          await target.compile(traced);
          await target.run();
          expect(await target.readValue(traced)).toEqual(expected);
        } finally {
          await target.close();
        }
      });
    });
  }
});
