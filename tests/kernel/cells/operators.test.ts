import { beforeAll, describe, expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";
import { type Random, seededRandom } from "../../support/random.js";

const kernel = useKernel();
const json = async (code: string) => JSON.parse((await kernel.run(code)).stdout);
const valueOf = async (expression: string) =>
  JSON.parse(await kernel.text(`console.log(JSON.stringify(evaluate(${expression})))`));
const errorOf = async (code: string) => (await kernel.run(code)).error;

async function typeOf(expression: string) {
  const code = `const probe = ${expression}`;
  const reply = await kernel.connection.requestInspect({ code, cursor_pos: 8, detail_level: 0 });
  return reply.content.data["text/plain"].replace("const probe: ", "");
}

const ARITHMETIC = `
const a = variable(0.25), b = variable(0.87);
const c = a + b * 2;
const d = c ** 2 + sin(a);
const e = sqrt(b);

const tg = new Target();
tg.compile(c, d, e);
tg.run();
console.log(JSON.stringify(tg.readValue([c, d, e])));
tg.writeValue(a, 1); tg.run();`;

const ARM = `
const l1 = 1.8, l2 = 2.0, alpha = 0.1;
const target = vector([0.7, 0.7]);

function forwardKinematics(t1: Num, t2: Num) {
  const joint = vector([l1 * cos(t1), l1 * sin(t1)]);
  return { joint, effector: joint + vector([l2 * cos(t1 + t2), l2 * sin(t1 + t2)]) };
}

let theta = vector([variable(0), variable(0)]);
let pose = forwardKinematics(theta[0], theta[1]);
let error = variable(0);
for (let i = 0; i < 48; i++) {
  pose = forwardKinematics(theta[0], theta[1]);
  error = ((target - pose.effector) ** 2).sum();
  theta -= alpha * grad(error, theta);
}

const tg = new Target();
tg.compile(error, theta, pose.joint);
tg.run();
console.log(JSON.stringify([tg.readValue(theta), tg.readValue(pose.effector), tg.readValue(error)].flat()));`;

describe.each([
  ["f64", "new Target()", 1e-12],
  ["f32", 'new Target({ precision: "f32" })', 1e-5],
])("the first examples in %s", (_precision, target, tolerance) => {
  it.each([
    ["arithmetic", ARITHMETIC, [1.99, 4.207503959254523, 0.9327379053088815]],
    [
      "the arm",
      ARM,
      [
        -0.7229548250761182, 2.6246931651132126, 0.6998461501410441, 0.7006908063323235,
        5.008831678791037e-7,
      ],
    ],
  ])("%s", async (_name, code, expected) => {
    const result = await kernel.run(code.replace("new Target()", target));
    expect(result.error).toBeUndefined();
    const found = JSON.parse(result.stdout);
    expected.forEach((x, i) => expect(Math.abs(found[i] - x)).toBeLessThan(tolerance));
  });
});

const ARITHMETIC_OPERATORS = "+ - * / % ** & | ^ << >> >>>".split(" ");

/** An expression on plain values, in which the order and number of evaluations matter. */
function randomExpression(random: Random, depth: number): string {
  const { pick } = random;
  const target = () => pick(["p", "q", "o.r", "xs[i++ & 1]", "(i++, o).r", "(q)"]);
  if (depth === 0) return pick([target(), "2", "(-3)", "0.5", '"7"', "null", "i++", "true"]);
  const inner = () => randomExpression(random, random.below(depth));
  const binary = [...ARITHMETIC_OPERATORS, ..."< <= > >= === != && || ,".split(" ")];
  return pick([
    () => `(${inner()} ${pick(binary)} ${inner()})`,
    () =>
      `(${inner()} ${pick(["+", "-", "*", "<"])} ${inner()} ${pick(["-", "/", "&"])} ${inner()})`,
    () => `(${target()} ${pick([...ARITHMETIC_OPERATORS, "", "&&", "||", "??"])}= ${inner()})`,
    () => `(${pick(["-", "~", "!", "+"])} ${inner()})`,
    () => `(${inner()} < ${inner()} ? ${inner()} : ${inner()})`,
    () => `((u = ${inner()} * ${inner()}) => u - ${inner()})()`,
    () => `[${inner()} + ${inner()}, ${inner()}].join()`,
  ])();
}

it("computes on plain values exactly what JavaScript does", async () => {
  const random = seededRandom(1);
  const cases = Array.from({ length: 400 }, () => `note(${randomExpression(random, 4)});`);
  const program = `let p, q, i, o, xs; const notes = [];
    const reset = () => { p = 3; q = -2; i = 0; o = { r: 5 }; xs = [1, 4] };
    const note = (value) => { notes.push([typeof value, value, p, q, i, o.r, xs].join(" ")); reset() };
    reset();
    ${cases.join("\n")}`;
  const found = await json(`// @ts-nocheck\n${program} console.log(JSON.stringify(notes))`);
  expect(found).toEqual(new Function(`${program} return notes`)());
});

describe("operators", () => {
  beforeAll(async () => {
    await kernel.text(`const x = variable(7.5), n = variable.int(13), yes = variable.bool(true);
      const v = variable([1, 2]), t = variable([[1, 2], [4, 8]]); const loose: any = x;`);
  });

  it.each([
    ["x", 7.5, 2, "+ - * / % ** < <= > >="],
    ["n", 13, 3, "+ - * / % < <= > >= & | ^ << >>"],
  ])("give JavaScript's results with %s on either side", async (name, own, other, list) => {
    const forms = (a: unknown) =>
      list.split(" ").flatMap((op) => [`${a} ${op} ${other}`, `${other} ${op} ${a}`]);
    const expected = forms(own).map((code) => new Function(`return ${code}`)());
    const found = await valueOf(`[${forms(name)}]`);
    found.forEach((value, i) =>
      typeof value === "boolean"
        ? expect(value).toBe(expected[i])
        : expect(value).toBeCloseTo(expected[i], 10),
    );
  });

  it("covers unary operators and every compound assignment", async () => {
    await kernel.text(`let f = x; f += 1; f -= 0.5; f *= 3; f /= 2; f %= 7; f **= 2;
      let k = n; k &= 7; k |= 8; k ^= 1; k <<= 3; k >>= 1;`);
    expect(await valueOf("[f, k, -x, ~n, - -n, yes & (x < 0)]")).toEqual([
      25,
      48,
      -7.5,
      -14,
      13,
      false,
    ]);
  });

  it("keeps the operands' order on vectors and tensors", async () => {
    expect(await valueOf("[10 - v, v / x * 7.5, 8 / t, 2 ** t, -t + v]")).toEqual([
      [9, 8],
      [1, 2],
      [
        [8, 4],
        [2, 1],
      ],
      [
        [2, 4],
        [16, 256],
      ],
      [
        [0, 0],
        [-3, -6],
      ],
    ]);
  });

  it.each([
    ["n + 1", /^Int$/],
    ["n / 2", /^Value$/],
    ["x > 0", /^Bool$/],
    ["2 * v", /^Vector$/],
    ["v * t", /^Tensor$/],
    ["(1 as Num) * 2", /^number \| Value$/],
    ['"x = " + x', /^string$/],
    ["2n * 3n", /^bigint$/],
  ])("types %s", async (expression, type) => {
    expect(await typeOf(expression)).toMatch(type);
  });

  it("works in generic functions, across cells, and on values typed any", async () => {
    await kernel.text(`function square<T extends Num>(u: T) { return u * u + 1 }
      function untyped(p, q) { return p * q }`);
    expect(await kernel.text("square(3).toFixed(1)")).toBe("'10.0'");
    expect(await valueOf("[square(x).add(1), untyped(x, 2), loose - 1]")).toEqual([58.25, 15, 6.5]);
  });

  it("leaves strings, bigints, dates and valueOf to JavaScript", async () => {
    const code = `const one: any = { valueOf: () => 1 };
      console.log(JSON.stringify(["a" + 1 + 2, String(2n ** 70n % 1000n), new Date(2) > new Date(1),
        "a" < "b", one + one, -one, 1 / -0 < 0, -1 >>> 28]))`;
    expect(await json(code)).toEqual(["a12", "424", true, true, 2, -1, true, 15]);
  });

  it("evaluates operands once and in order", async () => {
    const code = `let i = 0, p = 1; const xs: Num[] = [10, 20], calls = [];
      xs[i++] += x;
      const box = { get q() { calls.push("get"); return 1 }, set q(_) { calls.push("set") } };
      (calls.push("box"), box).q += calls.push("right");
      const sum = p + (p = 5); p *= (p = 2);
      console.log(JSON.stringify([i, evaluate(xs), calls, sum, p]))`;
    expect(await json(code)).toEqual([1, [17.5, 20], ["box", "get", "right", "set"], 6, 10]);
  });

  it("keeps temporaries apart in recursive initialisers, generators and async functions", async () => {
    const code = `let depth = 0;
      class Chain { total: number = ++depth * 1 + (depth < 4 ? nested() : 0) }
      function nested() { return new Chain().total }
      function down(m: number, r: number = m * 1 + (m > 0 ? down(m - 1) : 0)) { return r }
      const slow = async (m: number) => m * 2 + await Promise.resolve(m);
      function* pairs(m: number): Generator<number> { yield m * 2 + (yield 0) }
      const [g, h] = [pairs(1), pairs(10)]; g.next(); h.next();
      console.log(JSON.stringify([new Chain().total, down(4), down.length,
        await Promise.all([slow(1), slow(10)]), g.next(1).value]))`;
    expect(await json(code)).toEqual([10, 10, 1, [3, 30], 3]);
  });

  it("takes a sum of thousands of terms", async () => {
    expect(await valueOf(Array(3000).fill("x").join(" + "))).toBe(22500);
  });

  it("asks for Num where a number turns traced, and then narrows it", async () => {
    expect(await errorOf("let s = 0; s += x")).toContain("let s: Num = 0");
    expect(await errorOf("[x, x].reduce((p, q) => p + q, 0)")).toContain("reduce<Num>");
    expect(await errorOf("Math.sin(x)")).toContain("patchlab's sin");
    await kernel.text(`let s: Num = 0; s.toFixed(); s += x; s.toFloat();
      let sum: Num = 0; for (const term of [x, x]) { const twice = sum * 2; sum += term + twice }
      const pair: [Num, Num] = [0, 0]; pair[0] = 1; pair[0] += x;`);
    expect(await valueOf("[s, sum, pair[0]]")).toEqual([7.5, 30, 8.5]);
  });

  it.each([
    ["if (X > 0) {}", "iif("],
    ["while (X < 0) {}", "iif("],
    ["X > 0 ? 1 : 2", "iif("],
    ["X > 0 && X < 9", "and()"],
    ["!(X > 0)", "not()"],
    ["Boolean(X > 0)", "iif("],
    ["switch (X) { default: }", "iif("],
    ["X === 7.5", "eq(a, b)"],
    ["X != X", "ne(a, b)"],
    ["[X].filter((u) => u > 0)", "always counts as true"],
    ["[X].some((u) => u > 0)", "always counts as true"],
    ["Number(X)", "evaluate()"],
    ["+X", "evaluate()"],
  ])("refuses %s, whether or not its type is known", async (form, advice) => {
    const typed = await kernel.run(`console.log("ran"); ${form.replaceAll("X", "x")}`);
    expect([typed.stdout, typed.error]).toEqual(["", expect.stringContaining(advice)]);
    expect(await errorOf(form.replaceAll("X", "loose"))).toContain(advice);
  });

  it("checks logical assignments and filter(Boolean) at run time", async () => {
    expect(await errorOf("[x > 0].filter(Boolean)")).toContain("iif(");
    expect(await kernel.text("[x, undefined].filter(Boolean).length")).toBe("1");
    expect(await errorOf("let c = loose > 0; c &&= loose < 9")).toContain("and()");
    expect(await kernel.text("const u = { p: 0, q: 1 }; u.p ||= 2; u.q ||= 3; u.p &&= 4; u")).toBe(
      "{ p: 4, q: 1 }",
    );
  });

  it("allows tests for presence", async () => {
    const code =
      "[x === undefined, x != null, loose === 'a', Object.is(x, loose), (x ?? 1) !== null]";
    expect(await kernel.text(code)).toBe("[ false, true, false, true, true ]");
  });

  it.each([
    ["x & 1", /Operator '&' cannot be applied/],
    ["yes + 1", /Operator '\+' cannot be applied to types 'Bool' and 'number'/],
    ["~x", /Operator '~' cannot be applied/],
    ["v + [1, 2]", /Wrap the array in vector\(\)/],
    ["v + vector([1, 2, 3])", /\[2\].*\[3\][^]*at In\[\d+\]:1:3/],
    ["x += 1", /constant/],
    ["let count = n; count++", /write x \+= 1/],
  ])("explains %s", async (code, message) => {
    expect(await errorOf(code)).toMatch(message);
  });
});
