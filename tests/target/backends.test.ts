import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { nodesOf } from "../../src/lang/tree.js";
import { assignmentsOf } from "../../src/runtime/assignments.js";
import { chooseBackend } from "../../src/runtime/backends/choose.js";
import { interpreterBackend } from "../../src/runtime/backends/interpreter.js";
import { nativeBackend } from "../../src/runtime/backends/native.js";
import { readArrayFrom, readValueFrom } from "../../src/runtime/evaluate.js";
import { resolveOptions } from "../../src/runtime/options.js";

const BACKENDS = {
  native: (options) => nativeBackend(resolveOptions(options)),
  wasm: (options) => chooseBackend({ ...options, arch: "wasm32" }).backend,
  interpreter: interpreterBackend,
};

describe.each(Object.keys(BACKENDS))("the %s back end", (name) => {
  const compile = (outputs, precision = "f64") =>
    BACKENDS[name]({ precision, fastMath: false }).compile(nodesOf(outputs));

  it.each(["f64", "f32"])("keeps variables, state and outputs of every kind in %s", (precision) => {
    const gain = p.variable(2);
    const total = p.state(1);
    const scaled = total.mul(gain);
    total.update(scaled.add(1));
    const outputs = [scaled, p.variable.int(3).add(4), scaled.gt(10), 5];
    const instance = compile(outputs, precision).load();
    instance.run(2);
    instance.memory.write(assignmentsOf(gain, 3));
    instance.run(1);
    expect(readValueFrom(instance.memory, [outputs, total])).toEqual([[21, 7, true, 5], 22]);
    // What was not an output is computed again, from the inputs of the last run.
    expect(readValueFrom(instance.memory, total.add(gain))).toBe(10);
  });

  it("reads and fills whole arrays", () => {
    const data = Float64Array.from({ length: 2000 }, (_, i) => i);
    const doubled = p.tensor(data).mul(2);
    const instance = compile(doubled).load();
    data[7] = 0.5;
    instance.run(1);
    expect(readArrayFrom(instance.memory, doubled)).toEqual(data.map((x) => 2 * x));
  });

  it("gives each instance of one code its own values", () => {
    const count = p.state(0);
    count.update(count.add(1));
    const code = compile(count);
    const instances = [code.load(), code.load()];
    instances[0].run(3);
    expect(instances.map(({ memory }) => readValueFrom(memory, count))).toEqual([3, 0]);
  });

  it("refuses a value that has escaped from a loop's body", () => {
    let escaped;
    p.loop(3, p.variable(1), (carry) => (escaped = carry.mul(2)));
    expect(() => compile(escaped)).toThrow(/exists only inside/);
  });
});
