import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { animate, drawing, drawing3d, plot } from "../../src/index.js";
import { scratchFolder } from "../support/command.js";
import { labelsOf } from "./support.js";

describe("animate", () => {
  it("fits one pair of axes to all frames, and writes it once", async () => {
    const svg = await animate([1, 100], (top) => plot([0, top])).toSvg();
    expect(labelsOf(svg).filter((text) => text === "100")).toHaveLength(1);
    expect(svg.match(/<use /g)).toHaveLength(2);
  });

  it("stores a shared background once", async () => {
    const background = plot.heatmap((x, y) => Math.sin(x * y), { x: [0, 5], y: [0, 5] });
    const svg = await animate(50, (i) => background.copy().point([i / 10, 1])).toSvg();
    expect(svg.length).toBeLessThan((await background.toSvg()).length + 50 * 400);
  });

  it("takes each frame as it was, when one drawing grows", () => {
    const growing = drawing();
    const animation = animate(2, (i) => growing.point([i, i]));
    growing.circle([0, 0], 1);
    expect(String(animation)).toBe(
      "[animation of 2 frames, ending in [drawing: 1 point; 1 point]]",
    );
  });

  it("is saved as an SVG file", async () => {
    const folder = scratchFolder();
    const animation = animate([drawing(), drawing()]);
    await animation.save(join(folder, "a.svg"));
    expect(readFileSync(join(folder, "a.svg"), "utf8")).toBe(await animation.toSvg());
    await expect(animation.save(join(folder, "a.gif"))).rejects.toThrow(/must end in \.svg/);
  });

  it("refuses what it cannot play", () => {
    function* endless() {
      for (;;) yield drawing();
    }
    expect(() => animate([])).toThrow(/at least one frame/);
    expect(() => animate(endless())).toThrow(/at most 5,000 frames/);
    expect(() => animate(2, (() => {}) as never)).toThrow(
      /Frame 0 must be a plot or a drawing, but got undefined/,
    );
    expect(() => animate([drawing(), drawing3d()])).toThrow(/Frame 1 is a 3D drawing/);
    expect(() => animate([drawing()], { fps: 0 })).toThrow(/fps must be a number from/);
  });
});
