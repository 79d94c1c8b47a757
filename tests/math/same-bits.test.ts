import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { command, describeWith } from "../support/tools.js";
import { named, nativeFunction, PRECISIONS, TRANSCENDENTAL } from "./operations.js";
import { allKindsOfPoints } from "./samples.js";

const HELPERS = { ...TRANSCENDENTAL, ...named("rem") };

/** Calls of every helper, and what the helper gives in a program of its own on this machine. */
function callsIn(precision) {
  const [traced, expected] = [{}, {}];
  for (const [name, operation] of Object.entries(HELPERS)) {
    const points = allKindsOfPoints(name, operation.length, precision, 200);
    const alone = nativeFunction(operation, { precision });
    traced[name] = points.map((point) => operation(...point.map((x) => p.variable(x))));
    expected[name] = points.map((point) => alone(...point));
  }
  const angles = allKindsOfPoints("sin", 1, precision, 400).flat();
  const [sin, cos] = [p.sin, p.cos].map((operation) => nativeFunction(operation, { precision }));
  traced.sincos = angles.map((x) => p.variable(x)).map((x) => [p.sin(x), p.cos(x)]);
  expected.sincos = angles.map((x) => [sin(x), cos(x)]);
  return { traced, expected };
}

describe.each(PRECISIONS)("the math functions give the same bits in %s", (precision) => {
  const { traced, expected } = callsIn(precision);

  it.each(INSTRUCTION_SETS)("with %s", (instructionSet) => {
    expect(p.evaluate(traced, { precision, instructionSet })).toEqual(expected);
  });

  const EMULATORS = {
    aarch64: command("qemu-aarch64", "qemu-user"),
    armv7: command("qemu-arm", "qemu-user"),
    riscv64: command("qemu-riscv64", "qemu-user"),
    thumbv7em: command("qemu-system-arm"),
  };
  for (const [arch, emulator] of Object.entries(EMULATORS)) {
    describeWith([emulator], `on ${arch}`, () => {
      it("in scalar code", async () => {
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
