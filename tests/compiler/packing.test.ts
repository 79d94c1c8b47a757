import { describe, expect, it } from "vitest";
import { x86_64 } from "../../src/compiler/architectures/x86_64.js";
import * as p from "../../src/index.js";
import { nodesOf, toPlain } from "../../src/lang/tree.js";
import { nativeBackend } from "../../src/runtime/backends/native.js";
import { resolveOptions } from "../../src/runtime/options.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { randomAlgebra } from "../support/random-algebra.js";

const SEEDS = listOf(Number(process.env.PATCHLAB_SEEDS ?? 25), (seed) => seed);
const square = (n) => p.variable(listOf(n, (i) => listOf(n, (j) => i - j / 3)));

function afterTwoRuns(outputs, options) {
  const target = new p.Target(options);
  target.compile(outputs);
  target.run(2);
  return target.readValue(outputs);
}

describe("small algebra on vector instructions", () => {
  it.each(["f64", "f32"])("gives the bits of scalar code, in %s", (precision) => {
    for (const seed of SEEDS) {
      const outputs = randomAlgebra(seed, [p.sin, p.cos, p.tanh, p.abs]);
      // WebAssembly is never packed.
      const expected = afterTwoRuns(outputs, { arch: "wasm32", precision });
      for (const instructionSet of INSTRUCTION_SETS)
        expect(afterTwoRuns(outputs, { precision, instructionSet }), `seed ${seed}`).toEqual(
          expected,
        );
    }
  });

  it.runIf(INSTRUCTION_SETS.includes("avx2"))(
    "gives them with two widths at once, as AVX-512 has",
    () => {
      // SSE2's vectors mix with AVX2's slowly, but correctly.
      const [sse2, , avx2] = x86_64.instructionSets;
      const instructionSet = { ...avx2, narrow: sse2.packed };
      for (const seed of SEEDS.slice(0, 10)) {
        const outputs = randomAlgebra(seed);
        const options = { ...resolveOptions({ precision: "f32" }), instructionSet };
        const instance = nativeBackend(options).compile(nodesOf(outputs)).load();
        instance.run(2);
        const results = toPlain(
          outputs,
          nodesOf(outputs).map((node) => instance.memory.get(node)),
        );
        expect(results).toEqual(afterTwoRuns(outputs, { arch: "wasm32", precision: "f32" }));
      }
    },
  );

  it.each(INSTRUCTION_SETS)(
    "reads and writes the inputs that it has moved, with %s",
    (instructionSet) => {
      for (const n of [3, 6, 9]) {
        const [f, m, gain] = [square(n), square(n), p.variable(0.5)];
        const level = p.state(listOf(n, (i) => listOf(n, (j) => i + j)));
        level.update(f.matmul(level).matmul(f.T).mul(gain).add(m.T));
        // The loop reads `m` from a block of its own.
        const outputs = [level, f, p.loop(2, f.matmul(m), (carry) => carry.add(m)).matmul(f.T)];
        const [packed, plain] = [{ instructionSet }, { arch: "wasm32" }].map((options) => {
          const target = new p.Target(options);
          target.compile(outputs);
          const before = target.readValue([f, m, gain]);
          target.run();
          [f, m, level].forEach((input, k) =>
            target.writeValue(
              input,
              listOf(n, (i) => listOf(n, (j) => Math.sin(k + i * n + j))),
            ),
          );
          target.writeValue(gain, 3);
          target.run(2);
          return [before, target.readValue([...outputs, m, gain])];
        });
        expect(packed).toEqual(plain);
      }
    },
  );

  it("stays close with fastMath", () => {
    for (const seed of SEEDS.slice(0, 10)) {
      const outputs = randomAlgebra(seed);
      expectClose(p.evaluate(outputs, { fastMath: true }), p.evaluate(outputs), 1e-9);
    }
  });

  it.each([
    ["x86_64", "avx2", 4],
    ["x86_64", "avx512", 8],
    ["aarch64", "neon", 2],
  ])(
    "takes a product for each vector on %s with %s, and none for a structural zero",
    (arch, instructionSet, lanes) => {
      const productsIn = (result) =>
        new p.Target({ arch, instructionSet })
          .compile(result)
          .compiled.assembly.stencils.filter(({ name }) => name.startsWith("mul")).length;
      const [f, m] = [square(8), square(8)];
      expect(productsIn(f.matmul(m).matmul(f.T))).toBe((2 * 8 ** 3) / lanes);
      expect(productsIn(f.matmul(p.eye(8)))).toBe(0);
    },
  );
});
