import { spawnSync } from "node:child_process";
import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";

const WASM = { arch: "wasm32" };

function loaded(...outputs) {
  const target = new p.Target(WASM);
  target.compile(...outputs);
  return target;
}

describe("a wasm32 target", () => {
  it("makes a module that takes only its memory and its math from outside", () => {
    const x = p.variable(1);
    const program = new p.Target(WASM).compile(p.sqrt(p.exp(x).mul(x)));
    const imports = WebAssembly.Module.imports(new WebAssembly.Module(program.code));
    expect(imports.map(({ name }) => name)).toEqual(["memory", "__stack_pointer", "f64x1_exp"]);
    expect(program.arch).toBe("wasm32");
  });

  it("computes across arrays on vectors", () => {
    const xs = p.variable(new Float32Array(100));
    const { code } = new p.Target({ ...WASM, precision: "f32" }).compile(p.exp(xs));
    expect(WebAssembly.Module.imports(new WebAssembly.Module(code)).at(-1).name).toBe("f32x4_exp");
  });

  it("keeps apart the programs that take turns in the memory", () => {
    const counters = [1, 10].map((step) => {
      const count = p.state(0);
      count.update(count.add(step));
      const spread = p.variable(new Float64Array(50).fill(step)).mul(count);
      return { count, spread, target: loaded(spread) };
    });
    for (let i = 0; i < 3; i++) for (const { target } of counters) target.run();
    const read = ({ target, count, spread }) => [
      target.readValue(count),
      target.readArray(spread)[49],
    ];
    expect(counters.map(read)).toEqual([
      [3, 2],
      [30, 200],
    ]);
  });

  it("gives arrays that outgrow the shared memory one of their own", () => {
    const data = new Float64Array(5_000_001).fill(1.5);
    const doubled = p.vmap((x) => x.mul(2), WASM)(data);
    expect([doubled[0], doubled.at(-1)]).toEqual([3, 3]);
  });

  it("refuses arrays that no memory holds", () => {
    const huge = [1, 2, 3].map((k) => p.zeros(2 ** 27).add(p.variable(k)));
    expect(() => loaded(huge)).toThrow(/in WebAssembly it can have 2147483648/);
  });

  it("is as it was after an interrupt, however many there are", () => {
    const [count, matrix] = [
      p.state(0),
      p.variable(p.tensor(new Float64Array(40_000).fill(1), [200, 200])),
    ];
    count.update(count.add(1));
    const total = matrix.matmul(matrix).sum();
    const target = loaded(total, count);
    // Each is likely to strike inside the product, which has a frame on the library's stack.
    for (let i = 0; i < 20; i++)
      expect(() => runInNewContext("target.run(2 ** 40)", { target }, { timeout: 5 })).toThrow(
        /timed out/,
      );
    target.run();
    expect(target.readValue([total, count])).toEqual([8e6, 1]);
  });

  it("passes values between the functions of a long block, with vectors too", () => {
    const braid = (x) => {
      const strands = Array.from({ length: 40 }, (_, i) => x.add(i));
      for (let i = 0; i < 1500; i++) {
        const [a, b] = [strands[i % 40], strands[(7 * i + 3) % 40]];
        strands[i % 40] = p.iif(a.lt(b), p.sin(a), p.cos(a).add(b.toInt().toFloat()));
      }
      return strands.reduce((sum, strand) => sum.add(strand));
    };
    const values = [
      braid(p.variable(0.3)),
      p.vmap(braid)(p.variable(Float64Array.of(1, 2, 3, 4, 5))),
    ];
    expect(p.evaluate(values, WASM)).toEqual(p.evaluate(values));
  });

  it.each([
    [(program) => program.toObject("f"), /needs machine code, but the program is for wasm32/],
    [() => p.stencils("wasm32"), /wasm32 is WebAssembly/],
    [() => new p.Target({ ...WASM, instructionSet: "avx" }), /Choose one of simd128/],
  ])("names the cause in %s", (mistake, message) => {
    expect(() => mistake(new p.Target(WASM).compile(p.variable(1)))).toThrow(message);
  });
});

describe("where no addon loads", () => {
  const script = `
    import { Target, variable } from "patchlab";
    const y = variable(3).mul(2), target = new Target(), program = target.compile(y);
    target.run();
    console.log(program.arch === "wasm32", target.readValue(y), program.toObject("f")[1]);`;
  const run = (...flags) =>
    spawnSync(process.execPath, ["--no-addons", ...flags, "--input-type=module", "-e", script], {
      cwd: packagePath(),
      encoding: "utf8",
    });

  it("WebAssembly is the default, and objects can still be exported", () => {
    const { stdout, stderr } = run();
    expect(stdout).toBe("true 6 69\n");
    expect(stderr).toMatch(/^patchlab is running programs as WebAssembly.*\n$/);
  });

  it("and there is no WebAssembly either, the interpreter runs", () => {
    const { stdout, stderr } = run(
      "--import",
      "data:text/javascript,delete globalThis.WebAssembly",
    );
    expect(stdout).toBe("false 6 69\n");
    expect(stderr).toMatch(/reference interpreter.*WebAssembly is switched off/);
  });
});
