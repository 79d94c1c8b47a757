import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";

/** The declarations in each part of the structure, without their comments. */
function membersOf(...outputs) {
  const header = new p.Target()
    .compile(...outputs)
    .toHeader("f")
    .replace(/\/\*.*?\*\//gs, "");
  const groups = [...header.matchAll(/struct \{(.*?)\} (\w+);/gs)];
  return Object.fromEntries(
    groups.map(([, body, name]) => [name, body.trim().split(/;\s*/).slice(0, -1)]),
  );
}

describe("an exported header", () => {
  it("names outputs for their keys, and makes arrays of even lists", () => {
    const x = p.variable(1, "x");
    const pair = p.vector([x, x.add(1)]);
    expect(
      membersOf({ pose: { tip: pair }, path: [pair, pair, pair], mixed: [x, x.gt(0)] }, x.add(2))
        .outputs,
    ).toEqual([
      "double pose_tip[2]",
      "double path[3][2]",
      "double mixed_0",
      "bool mixed_1",
      "double output0",
    ]);
  });

  it("gives a vector its whole length, however little of it is used", () => {
    const [v, m] = [
      p.variable([1, 2, 3], "v"),
      p.state(
        [
          [1, 2],
          [3, 4],
        ],
        "m",
      ),
    ];
    expect(membersOf(v[0].mul(m.at(0, 1)))).toMatchObject({
      inputs: ["double v[3]"],
      state: ["double m[2][2]"],
    });
  });

  it("names a variable for itself, else for its key, else by number", () => {
    const [a, b, gain, c] = [
      p.variable(1),
      p.variable.int(2, "input0"),
      p.variable(3),
      p.variable(4, "gain"),
    ];
    expect(membersOf({ y: a.add(b).add(c), gain }).inputs).toEqual([
      "double input0_2",
      "int32_t input0",
      "double gain",
      "double gain_2",
    ]);
  });

  it("is not changed by what happens to the arguments of compile later", () => {
    const results = { y: p.variable(1).add(1) };
    const program = new p.Target().compile(results);
    const before = program.toHeader("f");
    Object.assign(results, { z: p.variable(2) });
    expect(program.toHeader("f")).toBe(before);
  });

  it("has a large tensor once, and refuses one of bools", () => {
    const xs = p.variable(new Float64Array(5000));
    const twice = xs.mul(2);
    expect(membersOf({ xs, twice, again: twice })).toEqual({
      inputs: ["double xs[5000]"],
      outputs: ["double twice[5000]"],
    });
    expect(() => membersOf({ signs: xs.gt(0) })).toThrow(/"signs" is a large tensor of bools/);
  });

  it.each(["", "my controller", "2fast", "_hidden", "a;b", "x".repeat(64), undefined])(
    "refuses the name %j",
    (name) => {
      const program = new p.Target().compile(p.variable(1));
      expect(() => program.toHeader(name)).toThrow(/needs a name such as "controller"/);
      expect(() => program.toObject(name)).toThrow(/needs a name/);
    },
  );
});
