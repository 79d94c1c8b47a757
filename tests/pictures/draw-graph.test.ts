import { instance } from "@viz-js/viz";
import { describe, expect, it } from "vitest";
import { DISPLAY } from "../../src/support/bundle.js";
import { drawGraph, type GraphPicture, iif, loop, scan, sin, state } from "../../src/index.js";
import { tensor, variable } from "../../src/index.js";
import { labelsOf } from "./support.js";

const viz = await instance();

/** The arrows as Graphviz reads them, by the first line of each box. Feedback is `~>`. */
async function arrowsOf(picture: GraphPicture) {
  const { objects, edges = [] } = viz.renderJSON(await picture.toDot()) as never;
  const name = (id: number) => objects[id].label.split("\\n")[0];
  return edges
    .map(({ tail, head, label, style }) =>
      [name(tail), style === "dashed" ? "~>" : "->", name(head), label?.trim()].join(" ").trim(),
    )
    .sort();
}

describe("drawGraph", () => {
  const [a, b] = [variable(1, "a"), variable(2, "b")];

  it("draws each operation once, with constants in its label and the order of its operands", async () => {
    const shared = sin(a);
    expect(await arrowsOf(drawGraph({ y: shared.div(b), z: shared.sub(3) }))).toEqual(
      [
        "a = 1 -> sin",
        "sin -> / left",
        "b = 2 -> / right",
        "/ -> y",
        "sin -> • − 3",
        "• − 3 -> z",
      ].sort(),
    );
  });

  it("names the branches of a choice", async () => {
    expect(await arrowsOf(drawGraph(iif(a.lt(0), a, b)))).toEqual(
      expect.arrayContaining(["• < 0 -> iif if", "a = 1 -> iif then", "b = 2 -> iif else"]),
    );
  });

  it("draws a loop's body in a frame, or as one box when it is large", async () => {
    const power = loop(7, a, (x) => sin(x.mul(b)));
    expect(await arrowsOf(drawGraph({ power }))).toEqual(
      [
        "a = 1 -> carry first",
        "carry -> ×",
        "b = 2 -> ×",
        "× -> sin",
        "sin ~> carry",
        "sin -> power",
      ].sort(),
    );
    expect(labelsOf(await drawGraph(power).toSvg())).toContain("loop of 7 steps");
    expect(await arrowsOf(drawGraph({ power }, { limit: 4 }))).toEqual([
      "a = 1 -> loop of 7 steps",
      "b = 2 -> loop of 7 steps",
      "loop of 7 steps -> power",
    ]);
  });

  it("draws nested loops that use their counters", async () => {
    const { history } = scan(3, a, (x, i) => loop(4, x, (y, k) => y.add(i).mul(k)));
    expect(labelsOf(await drawGraph(history).toSvg())).toEqual(
      expect.arrayContaining(["loop of 3 steps", "loop of 4 steps"]),
    );
  });

  it("shows how a state is updated", async () => {
    const total = state(0, "total");
    total.update(total.add(a));
    expect(await arrowsOf(drawGraph(total))).toContain("+ ~> total = 0");
  });

  it("draws operations on whole arrays, whatever their size", async () => {
    const matrix = tensor(new Float64Array(1e6), [1000, 1000]);
    const labels = labelsOf(await drawGraph(sin(matrix).matmul(matrix).sum()).toSvg());
    expect(labels).toEqual(
      expect.arrayContaining(["for each element of [1000, 1000]", "sin", "matmul [1000, 1000]"]),
    );
  });

  it("summarises a large graph, and counts every operation", async () => {
    let x = variable([1, 2, 3], "x");
    for (let i = 0; i < 20_000; i++) x = sin(x).add(b);
    const bundle = await drawGraph({ x })[DISPLAY]();
    expect(bundle["text/plain"]).toBe("[graph: 4 inputs, 120,000 operations, 3 outputs]");
    const labels = labelsOf(bundle["image/svg+xml"] as string);
    expect(labels.filter((label) => label === "15,000 sin, 15,000 add")).toHaveLength(4);
    expect(labels.length).toBeLessThan(30);
  });

  it("draws a constant or nothing, and refuses what was not traced", async () => {
    expect(await arrowsOf(drawGraph(3))).toEqual(["3 -> result"]);
    expect(await drawGraph([]).toSvg()).toMatch(/^<svg/);
    expect(() => drawGraph("a")).toThrow(/Expected traced values/);
  });
});
