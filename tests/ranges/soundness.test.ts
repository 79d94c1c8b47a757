/** No sampled value lies outside its interval, and where `check` reports nothing, nothing happens. */
import { describe, expect, it } from "vitest";
import { interpret } from "../../src/graph/interpreter.js";
import { Op, SCALAR_OPERATIONS } from "../../src/graph/operations.js";
import { Order } from "../../src/graph/order.js";
import { apply } from "../../src/graph/simplify.js";
import * as p from "../../src/index.js";
import { analyze } from "../../src/ranges/analysis.js";
import { contains, formatOf } from "../../src/ranges/bounds.js";
import { Region } from "../../src/ranges/steps.js";
import { listOf } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";

const ROUNDS = Number(process.env.PATCHLAB_ROUNDS ?? 1);
const FLOATS = [
  0,
  1,
  2,
  3,
  0.5,
  Math.PI,
  Math.PI / 2,
  5e-324,
  1e-310,
  1e-42,
  1e-9,
  88.7,
  104,
  709.9,
  745,
  2 ** 31,
  1e17,
  3e38,
  Number.MAX_VALUE,
  Infinity,
];
const INTS = [0, 1, 2, 7, 31, 32, 46341, 2 ** 30, 2 ** 31 - 1, 2 ** 31];

function rangedInput(random, kind, isWild) {
  if (kind === "bool") return p.variable.bool(true);
  const end = () => {
    const sign = random.pick([1, 1, -1]);
    if (kind === "int") return (sign * (isWild ? random.pick(INTS) : random.below(9))) | 0;
    if (random.next() < 0.4) return random.between(-4, 7);
    return sign * random.pick(isWild ? FLOATS : FLOATS.slice(0, 7));
  };
  const first = end();
  const range = [first, random.next() < 0.1 ? first : end()].sort((a, b) => a - b || 0);
  return (kind === "int" ? p.variable.int : p.variable)(range[0], { range });
}

/** Favours the ends, their neighbours and the special numbers, where an analysis goes wrong. */
function sample(random, { node: { kind, variable } }, precision) {
  if (kind === "bool") return random.next() < 0.5;
  const [low, high] = variable.range;
  const { above, round } = formatOf(kind, precision);
  const anchor = round(random.pick([low, high, 0, 1, -1]));
  const candidate = random.pick([
    low,
    high,
    -0,
    above(anchor),
    -above(-anchor),
    random.pick(FLOATS) * random.pick([1, -1]),
    random.between(low, high),
    random.between(low, high),
    random.between(-5, 5),
    random.below(9) - 4,
  ]);
  const x = kind === "int" ? candidate | 0 : candidate;
  return x >= low && x <= high ? x : low;
}

function operandKinds({ name, arity }, random) {
  if (name === "select") return ["bool", ...Array(2).fill(random.pick(["float", "float", "int"]))];
  if (["and", "or", "xor"].includes(name)) return Array(2).fill(random.pick(["int", "bool"]));
  return Array(arity).fill(/^(i|sh|tofloat|random)/.test(name) ? "int" : "float");
}

/** What goes wrong in one operation, by definition and with no help from the analysis. */
function misfortune({ op }, [a, b], result) {
  if (["div", "rem", "idiv", "irem"].includes(op.name) && b === 0) return true;
  if (op === Op.pow && a === 0 && b < 0) return true;
  if (op.name.startsWith("log") && a === (op === Op.log1p ? -1 : 0)) return true;
  if (op === Op.atanh && Math.abs(a) === 1) return true;
  const exact = {
    iadd: a + b,
    isub: a - b,
    imul: a * b,
    idiv: Math.trunc(a / b),
    shl: a * 2 ** (b & 31),
    toint: Math.trunc(a),
  };
  if (op.name in exact) return exact[op.name] !== result;
  return Number.isNaN(result) && op !== Op.select && !Number.isNaN(a) && !Number.isNaN(b);
}

/** Whether something went wrong in what an output was really computed from. */
function wentWrong(output, valueOf) {
  const used = new Set([output]);
  for (const node of used) {
    if (!node.op.scalar) continue;
    const operands = node.operands.map(valueOf);
    if (misfortune(node, operands, valueOf(node))) return true;
    const [first] = operands;
    const decides =
      node.op === Op.gate || node.kind === "bool"
        ? { gate: !first && first === 0, and: !first, or: !!first }[node.op.name]
        : false;
    used.add(node.a);
    if (node.op === Op.select) used.add(first ? node.b : node.c);
    else if (node.b && !decides) used.add(node.b);
  }
  return false;
}

/** Returns how many of the outputs `check` passed. */
function verify(random, inputs, outputs, precision, samples) {
  const { nodes } = new Order(outputs.map(({ node }) => node));
  const program = Region.ofProgram(nodes, precision);
  analyze(program);
  const passed = outputs.filter((output) => p.check(output, { precision }).ok);
  const all = nodes.map((node) => new p.Value(node));
  const target = new p.Target({ precision });
  target.compile(all);
  for (let i = 0; i < samples; i++) {
    const point = inputs.map((input) => sample(random, input, precision));
    target.writeValue(inputs, point);
    target.run();
    const input = (node) => Number(point[inputs.findIndex((each) => each.node === node)]);
    for (const values of [
      target.readValue(all).map(Number),
      interpret(nodes, { precision, input }),
    ]) {
      const valueOf = (node) => values[nodes.indexOf(node)];
      const fail = (node, what) =>
        expect.fail(`${node.op.name}(${node.operands.map(valueOf)}) = ${valueOf(node)} ${what}`);
      program.outputs.forEach(({ bounds }, k) => {
        if (nodes[k].constant !== undefined) return;
        const holds = Number.isNaN(values[k]) ? bounds.nan : contains(bounds, values[k]);
        if (!holds) fail(nodes[k], `is outside ${Object.values(bounds)}`);
      });
      for (const { node } of passed) if (wentWrong(node, valueOf)) fail(node, "was not reported");
    }
  }
  return passed.length;
}

describe.each(["f64", "f32"])("in %s", (precision) => {
  it.each(SCALAR_OPERATIONS.map(({ name }) => name))("%s stays within its interval", (name) => {
    const random = seededRandom(Op[name].code);
    let passed = 0;
    for (let round = 0; round < 40 * ROUNDS; round++) {
      const inputs = operandKinds(Op[name], random).map((kind) =>
        rangedInput(random, kind, round % 3),
      );
      if (round % 7 === 0 && Op[name].arity === 2) inputs[1] = inputs[0];
      const output = new p.Value(apply(Op[name], ...inputs.map(({ node }) => node)));
      passed += verify(random, [...new Set(inputs)], [output], precision, 20);
    }
    expect(passed).toBeGreaterThan(0);
  });

  it("random programs with branches, and their gradients, stay within theirs", () => {
    let [passed, total] = [0, 0];
    for (let seed = 0; seed < 120 * ROUNDS; seed++) {
      const random = seededRandom(seed);
      const inputs = ["float", "float", "int", "int", "bool"].map((kind) =>
        rangedInput(random, kind, seed % 3 === 0),
      );
      const pools = { float: inputs.slice(0, 2), int: inputs.slice(2, 4), bool: inputs.slice(4) };
      const pick = (kind) => random.pick(pools[kind]);
      const pickNumber = () => pick(random.pick(["float", "float", "int"]));
      const outputs = listOf(14, (i) => {
        const op = random.pick(SCALAR_OPERATIONS);
        let value = new p.Value(
          apply(op, ...operandKinds(op, random).map((kind) => pick(kind).node)),
        );
        if (i % 2) {
          const [a, b] = [pickNumber(), random.pick([0, 0, 1, pickNumber()])];
          const test = random.pick([p.lt, p.le, p.gt, p.ge, p.eq, p.ne])(
            random.pick([a, a, p.abs(a)]),
            b,
          );
          const condition = random.pick([
            test,
            test,
            test.not(),
            test.and(pick("bool")),
            test.or(pick("bool")),
            test.xor(pick("bool")),
          ]);
          const risky = () =>
            random.pick([p.sqrt, p.log, p.asin, p.abs, (x) => p.div(1, x), (x) => p.mod(5, x)])(
              random.pick([a, a.sub(b)]),
            );
          pools.bool.push(condition);
          value = p.iif(condition, risky(), random.pick([0, a, risky()]));
        }
        pools[value.kind].push(value);
        return value;
      });
      outputs.push(...p.grad(outputs.at(-1), inputs.slice(0, 2)));
      passed += verify(random, inputs, outputs, precision, 25);
      total += outputs.length;
    }
    expect(passed / total).toBeGreaterThan(0.3);
    expect(passed / total).toBeLessThan(0.9);
  });
});
