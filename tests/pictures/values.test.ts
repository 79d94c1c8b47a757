import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { DISPLAY } from "../../src/support/bundle.js";
import { parameter } from "../../src/graph/node.js";
import { arange, quaternion, tensor, Value, variable } from "../../src/index.js";

const text = (traced) => traced[DISPLAY]()["text/plain"];
const html = (traced) => traced[DISPLAY]()["text/html"];

describe("a traced value displays", () => {
  it("its result", () => {
    expect(text(variable(1).div(3))).toBe("0.3333333333333333");
    expect(text(variable(1).lt(3))).toBe("true");
    expect(text(variable([1, 2e-7, 3e12]).div(3))).toBe("[0.333333, 6.66667e-8, 1e+12]");
    expect(text(quaternion(1, -2, 0.5, NaN))).toBe("1 - 2i + 0.5j + NaN k");
    expect(text(variable([1, 5]).lt(3))).toBe("[true, false]");
    expect(text(arange(1000).lt(1))).toMatch(/^\[true, false, .*…, false/);
    expect(text(variable([]))).toBe("[]");
  });

  it("a matrix with its decimal points in line", () => {
    const matrix = tensor([
      [1.5, -20],
      [100, 0.25],
    ]);
    expect(text(matrix)).toBe("[[  1.5, -20   ],\n [100  ,   0.25]]");
    expect(html(matrix)).toContain('<span title="0.25">  0.25</span>');
    expect(inspect(matrix)).toBe("traced [[  1.5, -20   ],\n        [100  ,   0.25]]");
  });

  it("only the corners of a large tensor", () => {
    const data = Float64Array.from({ length: 1e6 }, (_, i) => i);
    const lines = text(tensor(data, [1000, 1000])).split("\n");
    expect(lines).toHaveLength(9);
    expect(lines[8]).toBe(" [999000, 999001, 999002, 999003, …, 999996, 999997, 999998, 999999]]");
    for (const shape of [[1e6], [100, 100, 100], [10, 10, 10, 10, 10, 10]]) {
      expect(html(tensor(data, shape)).length).toBeLessThan(30_000);
    }
  });

  it("a name as text", () => {
    expect(html(variable(1, "<img src=x>"))).toContain("&lt;img src=x&gt;");
  });

  it("a placeholder if it has no result", () => {
    const carry = new Value(parameter("float")).add(1);
    expect(text(carry)).toBe("<traced float>");
    expect(inspect([carry, variable(2)])).toBe("[ <traced float>, traced 2 ]");
  });
});
