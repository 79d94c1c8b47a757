import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { describeWith } from "../support/tools.js";
import { outputsInC, TOOLCHAINS } from "./c/toolchains.js";
import { project, TOOLS } from "./toolchain.js";

const numbers = (count) => Array.from({ length: count }, (_, i) => Math.fround(Math.sin(i)));
const ramOf = (program) => Number(/sizeof\(f_data\) == (\d+)/.exec(program.toHeader("f"))[1]);

const TABLES = {
  "16,384 numbers": () => p.tensor(numbers(16_384)),
  "a typed array": () => p.tensor(Float64Array.from(numbers(900))),
  "900 numbers": () => p.tensor(numbers(900)),
};

function lookup(table, arch = "thumbv7em") {
  const y = table.at(p.variable.int(3, "index"));
  return new p.Target({ arch, precision: "f32" }).compile({ y });
}

describe("a constant table", () => {
  it.each(Object.keys(TABLES))("of %s takes no RAM, and its own size in flash", (name) => {
    const table = TABLES[name]();
    const program = lookup(table);
    expect(ramOf(program)).toBeLessThanOrEqual(256);
    expect(program.toObject("f").length - 4 * table.size).toBeLessThan(2000);
  });

  it("is a member if it is a variable or has a key, and the other members keep their numbers", () => {
    const [constant, named, keyed] = [1, 2, 3].map(() => p.tensor(new Float32Array(5)));
    const y = constant.add(p.variable(named, "gains")).add(keyed).mul(p.variable(2));
    const inputs = /struct \{(.*?)\} inputs/s.exec(
      new p.Target().compile({ y, keyed }).toHeader("f"),
    )[1];
    expect(inputs.match(/\w+(?=[[;])/g)).toEqual(["keyed", "gains", "input1"]);
  });
});

describeWith([...TOOLS, ...TOOLCHAINS["Cortex-M0"].tools], "a table in flash", () => {
  it.each(["thumbv7em", "armv7", "aarch64", "riscv64"])("is read by an object for %s", (arch) => {
    const programs = {
      large: lookup(TABLES["16,384 numbers"](), arch),
      small: lookup(TABLES["900 numbers"](), arch),
    };
    const reports = project(programs).run(`
      large_data a; large_init(&a); a.inputs.index = 16383; large_step(&a); report(a.outputs.y);
      small_data b; small_init(&b); small_step(&b); report(b.outputs.y);`);
    expect(reports).toEqual([16_383, 3].map((i) => Math.fround(Math.sin(i))));
  });

  it("is read by C source", () => {
    const program = lookup(TABLES["16,384 numbers"]());
    const outputs = outputsInC(TOOLCHAINS["Cortex-M0"], program, {
      before: "f.inputs.index = 9000;",
    });
    expect(outputs).toEqual([Math.fround(Math.sin(9000))]);
  });
});
