import { expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();

it("keeps the order, the receiver and the short circuit of calls that trace", async () => {
  const text = await kernel.text(`
    const log: string[] = [];
    const noted = (name: string) => (log.push(name), variable(2));
    class Spring { k = variable(3); force(x: Value) { return this.k.mul(x); } }
    const none = undefined as Spring | undefined;
    const later = async () => sin(await Promise.resolve(noted("c")));
    console.log(evaluate(noted("a").add(new Spring().force(noted("b")))), none?.force(noted("no")).neg());
    await later();
    log.join()`);
  expect(text).toBe("8 undefined\n'a,b,c'");
});

it("leaves calls on plain values as they are written", async () => {
  const text = await kernel.text(
    "String((xs: number[]) => Math.max(...xs.map((x) => sin(x)), JSON.parse('1')))",
  );
  expect(text).not.toContain("Site");
});

/** For each stencil that has an origin: its operation, and that origin. */
async function originsIn(code: string, options = "") {
  const text = await kernel.text(`${code}
    console.log((await new Target({ arch: "aarch64", ${options} }).compile(result).explain({ limit: 500 })).toText())`);
  const rows = text.matchAll(/^ *\d+ +([a-z]+)\w* .* \d+ {2}(\S.*) at In\[\d+\]:(\d+:\d+)$/gm);
  return [...rows].map(([, operation, origin, place]) => `${operation} ${origin} ${place}`);
}

it("leads each stencil to its operator, across cells and through derivatives", async () => {
  await kernel.text("const x = variable(3);\nconst wave = (t: Value) => -exp(t) / 3;");
  const origins = await originsIn(
    "let y = wave(x);\ny *= x.add(2);\nconst result = [y, jvp(y, x, 1)];",
  );
  expect(origins).toEqual(
    expect.arrayContaining([
      "load variable 1:11",
      "exp exp 2:29",
      "div / 2:36",
      "mul *= 2:3",
      "add ∂ *= 2:3",
      "add add 2:8",
    ]),
  );
});

it("leads the jumps to their loop or branch, and their bodies to the operators", async () => {
  const origins = await originsIn(`const p = variable(2);
const { value } = loopWhile(1, (v) => v < 9, (v) => v * p, { maxSteps: 50 });
const result = grad(cond(value > 10, () => tanh(value), () => value), p);`);
  expect(origins).toEqual(
    expect.arrayContaining([
      "skip loopWhile 2:19",
      "repeat loopWhile 2:19",
      "lt < 2:41",
      "mul * 2:55",
      "repeat ∂ loopWhile 2:19",
      "skip ∂ cond 3:21",
      "tanh tanh 3:44",
    ]),
  );
});

it("does so in fused array code, and under fastMath", async () => {
  const code = "const result = sqrt(tensor(new Float64Array(2000)) * 3 + 1);";
  expect(await originsIn(code)).toEqual(
    expect.arrayContaining(["launch sqrt 1:16", "mul * 1:52", "add + 1:56", "sqrt sqrt 1:16"]),
  );
  expect(await originsIn(code, "fastMath: true")).toContain("madd + 1:56");
});

it("forgets the site at which a cell failed", async () => {
  expect((await kernel.run("sin(vector([1, 2]) + vector([1, 2, 3]))")).error).toBeDefined();
  const origins = await originsIn("const result = (variable(1) as any).mul(3);");
  expect(origins).toEqual(["load variable 1:17"]);
});
