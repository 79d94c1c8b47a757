import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { ARCHITECTURES, type ArchitectureName } from "../../src/compiler/architectures/index.js";
import { stagesOf } from "../../src/explain/stages.js";
import { DISPLAY } from "../../src/support/bundle.js";
import { cos, loop, scan, sin, state, stencil, Target, tensor, variable } from "../../src/index.js";

function everything() {
  const x = variable(0.25, "x");
  const level = state(1);
  level.update(level.mul(0.5).add(x));
  const grid = tensor(new Float64Array(1001), [1001]);
  return { y: loop(5, x, (v) => sin(v).mul(cos(v)).add(level)), scaled: grid.mul(3).add(x) };
}

describe("a program", () => {
  it("shows its sizes", () => {
    const program = new Target({ arch: "aarch64" }).compile(sin(variable(1)));
    const text = inspect(program);
    expect(text.replaceAll(",", "")).toContain(
      `${program.codeSize} bytes of code ${program.dataSize} bytes`,
    );
    expect(text).toContain("helpers (sin)");
    expect(program[DISPLAY]()["text/html"]).toContain("explain()");
  });

  it("goes from the graph to the data, with the user's names", async () => {
    const [a, b] = [variable(0.25, "<a>"), variable(3, "b")];
    const view = await new Target({ arch: "x86_64" }).compile({ y: a.sub(b.mul(7)) }).explain();
    const text = view.toText();
    expect(text.match(/^\d\. .*/gm)?.join()).toBe(
      "1. Graph,2. Schedule,3. Stencils,4. Holes,5. Machine code,6. Data",
    );
    expect(text).toMatch(/v0 = (b \* 7|7 \* b)\n.*v1 = <a> - v0\n.*y ← v1/);
    expect(text).toMatch(/<a> +input, float +0.25/);
    expect(view.toHtml()).not.toContain("<a>");
  });

  it.each(Object.keys(ARCHITECTURES) as ArchitectureName[])(
    "accounts for every byte on %s",
    async (arch) => {
      const program = new Target({ arch }).compile(everything());
      const view = await program.explain({ limit: 1000 });
      const end = view.stencils.reduce((sum, { size }) => sum + size, 0);
      const decoded = view.instructions.flatMap(({ bytes }) => [...bytes]);
      expect(decoded).toEqual([...program.code.subarray(0, end)]);
      expect(view.toText()).toMatch(/sincos\([^]*in an array kernel/);
      expect(view.toText()).not.toMatch(/left out|undefined|NaN|unknown/);

      // Capstone works out each jump's target by itself, from the patched bits.
      const jumps = view.stencils
        .flatMap(({ holes }) => holes)
        .filter(({ type }) => /PLT32|JUMP2/.test(type));
      for (const { place, symbolValue } of jumps) {
        const { operands } = view.instructions.findLast(({ address }) => address <= place)!;
        expect(Number(operands.replace("#", ""))).toBe(symbolValue);
      }
      expect(jumps.length > 0).toBe(arch !== "riscv64");
    },
  );

  it.each(["x86_64", "aarch64", "thumbv7em"] as const)(
    "reads plainly for a neighbourhood stencil in a loop, with fastMath, on %s",
    async (arch) => {
      const k = variable(2, "k");
      const blur = stencil((a) => a.at(0, 1).add(a.at(-1, 0)), { cval: 1 });
      const grid = tensor(new Float64Array(64 * 70), [64, 70]).mul(k);
      const out = loop(3, grid, (g) => blur(g).mul(k).add(7));
      const instructionSet = arch === "x86_64" ? "avx2" : undefined;
      const program = new Target({ arch, instructionSet, fastMath: true }).compile({ out });
      const view = await program.explain({ limit: 1000 });
      const text = view.toText();
      expect(text).toMatch(/= fused\(7 \+ \S+ \* \S+\)/);
      expect(text).toMatch(/frame\[n\] is a slot[^]*= splat\(k\)/);
      expect(text).not.toMatch(/left out|undefined|NaN|unknown/);
      const splats = view.stencils.filter(({ name }) => name.startsWith("splat"));
      const meanings = splats.flatMap(({ holes }) => holes.map(({ meaning }) => meaning));
      expect(new Set(meanings)).toEqual(new Set(["slot of k"]));
    },
  );

  it("links the moves of a packed product to it, and not to the loop that follows", () => {
    const entries = Array.from({ length: 8 }, (_, i) => Array.from({ length: 8 }, (_, j) => i - j));
    const [a, b] = [variable(entries), variable(entries)];
    const product = a.matmul(b);
    const target = new Target({ arch: "x86_64", instructionSet: "avx2" });
    const program = target.compile({ product, last: loop(3, variable(1), (v) => sin(v)) });
    const { compiled, origins } = stagesOf(program);
    const served = compiled.assembly.stencils.flatMap(({ name }, position) =>
      /^(splat|read)_/.test(name) ? [origins.nodesAt(position)[0]?.op.name] : [],
    );
    expect(new Set(served)).toEqual(new Set(["mul"]));
  });

  it("tells a slot's old value from its new one", async () => {
    const { history } = scan(300, variable(0.3), (carry, i) => carry.mul(0.5).add(i));
    const text = (await new Target().compile(history).explain()).toText();
    expect(text).toMatch(/iadd\((frame\[\d+\]), [^]*\1 ← v0[^]*tofloat\(old\(\1\)\)/);
  });

  it("is as it was compiled, when a state has been given another update since", async () => {
    const level = state(1, "level");
    level.update(level.mul(3));
    const program = new Target().compile(level);
    level.update(sin(level));
    const view = await program.explain();
    expect(view.toText()).toMatch(/= (level \* 3|3 \* level)/);
    expect(view.toHtml()).not.toContain("sin");
  });

  it("has no source outside a kernel, where nodes take no room for one", async () => {
    const y = sin(variable(1));
    expect("site" in y.node).toBe(false);
    const html = (await new Target().compile(y).explain()).toHtml();
    expect(html).toContain("data-links");
    expect(html).not.toContain(">Source<");
  });

  it("names an output that is a plain number", async () => {
    const program = new Target().compile({ limit: 3, pair: [variable(1).add(1), 5] });
    expect((await program.explain()).toText()).toMatch(/limit ← 3[^]*pair\[1\] ← 5/);
  });

  it("gives arithmetic that comes to the patched bytes", async () => {
    const view = await new Target({ arch: "x86_64" })
      .compile(everything())
      .explain({ limit: 1000 });
    const holes = view.stencils.flatMap((stencil) => stencil.holes);
    expect(holes.length).toBeGreaterThan(20);
    for (const { arithmetic, value, before, after } of holes) {
      expect([...before]).toEqual([0, 0, 0, 0]);
      expect([value, new Function(`return ${arithmetic}`)()]).toEqual(
        Array(2).fill(Buffer.from(after).readInt32LE()),
      );
    }
  });

  it("is summarised when it is large, and can be paged", async () => {
    let y = variable(1);
    for (let i = 0; i < 5000; i++) y = y.mul(y).add(i + 1);
    const program = new Target().compile(y);
    const first = await program.explain();
    expect(first.toHtml().length).toBeLessThan(300_000);
    expect(first.toText()).toMatch(/stencils of \d+ left out. Give explain\(\) \{ start: 40 \}/);
    const later = await program.explain({ start: 9000, limit: 3 });
    expect(later.stencils.map(({ position }) => position)).toEqual([9000, 9001, 9002]);
    await expect(program.explain({ limit: -1 })).rejects.toThrow(/limit/);
  });
});
