import { describe, expect, it } from "vitest";
import { useKernel } from "../../support/kernel.js";

const kernel = useKernel();

describe("a cell's last value", () => {
  it.each([
    "[plot([1, 2]), drawGraph(variable(1) * 2)]",
    "[1, 2].map((k) => plot([0, k]))",
    "display([plot([1]), drawing()])",
  ])("shows the pictures of %s side by side", async (code) => {
    const { bundles } = await kernel.run(code);
    expect(bundles).toHaveLength(1);
    expect(bundles[0]["text/html"].match(/<img /g)).toHaveLength(2);
  });

  it.each(["[]", "[plot([1]), 2]", "[variable(1)]"])("prints %s as text", async (code) => {
    expect(Object.keys((await kernel.run(code)).bundles[0])).toEqual(["text/plain"]);
  });

  it("lends no internal name to its functions in a trace", async () => {
    const { error } = await kernel.run('plot((t) => JSON.parse("{"), { x: [0, 1] })');
    expect(error).toMatch(/at In\[\d+\]:1:18/);
    expect(error).not.toContain("__patchlab");
  });
});
