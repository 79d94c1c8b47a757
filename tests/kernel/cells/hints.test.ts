import { beforeAll, describe, expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();
const errorOf = async (code: string) => (await kernel.run(code)).error;

describe("hints", () => {
  beforeAll(async () => {
    await kernel.text("const x = variable(2), v = vector([1, 2]), A = eye(2)");
  });

  it.each([
    ["x ^ 2", "x ** 2", "x ** 2"],
    ["-x ** 2", "-(x ** 2)", "-(x ** 2)"],
    ["0 < x < 3", "and(a < x, x < b)", "and(0 < x, x < 3)"],
    ["x.toFixed(2)", "evaluate(x)", "evaluate(x).toFixed(2)"],
    ["v.y", "const [x, y] = v", "v[1]"],
    ["jit((u) => (u * u).sum())", "(x: Vector)", "jit((u: Vector) => (u * u).sum())"],
    ["v[0] = x", "v.with(i, x)", "v.with(0, x)"],
    ["[1, 2] + [3, 4]", "vector()", "vector([1, 2]) + vector([3, 4])"],
    ["2 * [1, 2]", "vector()", "2 * vector([1, 2])"],
    ["A @ A", "A.matmul(B)", "A.matmul(A)"],
    ["const B = A @ A", "A.matmul(B)", "const B = A.matmul(A)"],
    ["slider(0, 10, 0.1)", "{ step: 0.1", "slider(0, 10, { step: 0.1, value: 2 })"],
    ["plot(sin, [0, 6])", "plot(f, { x:", "plot(sin, { x: [0, 6] })"],
    ["plot(sin, 0, 6)", "plot(f, { x:", "plot(sin, { x: [0, 6] })"],
    ["const a = variable(1)\n[a, a]", "semicolon", "const a = variable(1);\n[a, a]"],
    ["%prun 1", "%time, %timeit", "%time 1"],
    ["let s = state(0); s = s + 1", "s.update(next)", "let s = state(0); s.update(s + 1)"],
    ["Promise.resolve(v).sum()", "await", "(await Promise.resolve(v)).sum()"],
    ["x − 1", "typographic", "x - 1"],
    ["const t = “a”", "typographic", 'const t = "a"'],
    ["# a note", "//", "// a note"],
    ["2x", "2 * x", "2 * x"],
    ["print(x)", "console.log(x)", "console.log(x)"],
    ["max(x, 1)", "maximum(a, b)", "maximum(x, 1); v.max()"],
    ["norm(v)", "v.magnitude()", "v.magnitude()"],
  ])("explain %j", async (mistake, advice, corrected) => {
    expect((await errorOf(mistake)).split("Hint: ")[1]).toContain(advice);
    expect(await errorOf(corrected)).toBeUndefined();
  });

  it("are given once a cell", async () => {
    expect((await errorOf("[pi, pi, pi]")).match(/Hint/g)).toHaveLength(1);
  });

  it.each([
    ["mistyped", "const mistyped = 1; mistyped.length"],
    ["malformed", "const malformed = 1; ("],
    ["unreached", 'const unreached = JSON.parse("{")'],
  ])("name the cell that failed to declare %s", async (name, code) => {
    const [cell] = /In\[\d+\]/.exec(await errorOf(code));
    expect(await errorOf(name)).toContain(`${cell} failed before it declared ${name}.`);
  });
});
