/** What a browser makes of the pictures: Chromium is the oracle for the SVG, its CSS and the PNG. */
import { interpolateViridis } from "d3-scale-chromatic";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { renderStill } from "../../src/pictures/render/index.js";
import {
  animate,
  drawGraph,
  type Drawing,
  drawing,
  plot,
  tensor,
  variable,
} from "../../src/index.js";
import { launchChromium } from "../lab/browser.js";
import { command, describeWith } from "../support/tools.js";

describeWith([command("chromium")], "pictures in Chromium", () => {
  let browser: Browser;
  let page: Page;
  beforeAll(async () => {
    browser = await launchChromium();
    page = await browser.newPage();
  });
  afterAll(() => browser?.close());

  async function show(html: string, scheme = "light") {
    await page.setContent(`<html style="color-scheme:${scheme}"><body style="margin:0">${html}`);
  }

  /** The colours on the screen at these pixels. */
  async function colorsAt(pixels: number[][]) {
    const source = `data:image/png;base64,${(await page.screenshot()).toString("base64")}`;
    return page.evaluate(
      async ([source, pixels]) => {
        const image = await createImageBitmap(await (await fetch(source)).blob());
        const context = new OffscreenCanvas(image.width, image.height).getContext("2d")!;
        context.drawImage(image, 0, 0);
        const hex = (byte: number) => byte.toString(16).padStart(2, "0");
        return pixels.map(
          ([x, y]) =>
            `#${[...context.getImageData(x, y, 1, 1).data.slice(0, 3)].map(hex).join("")}`,
        );
      },
      [source, pixels] as const,
    );
  }

  function pixelsOf(picture: Drawing, points: number[][]) {
    const { view } = renderStill(picture.scene);
    return points.map((point) =>
      view.project(point.map((x) => Float64Array.of(x))).map(([x]) => x),
    );
  }

  const [LOW, MIDDLE, HIGH] = [0, 0.5, 1].map(interpolateViridis);
  // prettier-ignore
  const [MATRIX, CELLS] = [[[0, 1], [2, NaN]], [[0, 0], [1, 0], [0, 1], [1, 1]]];

  it("lays a matrix out with row 0 on top, and leaves NaN blank", async () => {
    const picture = plot.heatmap(MATRIX, { axes: false });
    await show(await picture.toHtml());
    const pixels = pixelsOf(picture, CELLS);
    expect(pixels[0][1]).toBeLessThan(pixels[2][1]);
    expect(await colorsAt(pixels)).toEqual([LOW, MIDDLE, HIGH, "#fffffe"]);
  });

  it("puts row 0 at the first y, with overlays in the same coordinates", async () => {
    const picture = plot
      .heatmap(MATRIX, { x: [0, 1], y: [0, 1] })
      .point([1, 1], { color: "#123456" });
    await show(await picture.toHtml());
    const pixels = pixelsOf(picture, CELLS);
    expect(pixels[0][1]).toBeGreaterThan(pixels[2][1]);
    expect(await colorsAt(pixels)).toEqual([LOW, MIDDLE, HIGH, "#123456"]);
  });

  it("averages a huge tensor down to a small image", async () => {
    const values = Float32Array.from({ length: 2048 * 2048 }, (_, i) =>
      i < 2048 * 1024 ? 2 * (i % 2) : 2,
    );
    const picture = plot.heatmap(tensor(values, [2048, 2048]));
    const html = await picture.toHtml();
    expect(html.length).toBeLessThan(20_000);
    await show(html);
    expect(
      await colorsAt(
        pixelsOf(picture, [
          [500, 500],
          [500, 1500],
        ]),
      ),
    ).toEqual([MIDDLE, HIGH]);
  });

  it("follows the page's theme", async () => {
    const picture = drawing({ x: [-1, 1], y: [-1, 1] }).point([0, 0], { color: "ink" });
    const pixels = [[2, 2], ...pixelsOf(picture, [[0, 0]])];
    for (const html of [await picture.toHtml(), await animate([picture, picture]).toHtml()]) {
      await show(html, "light");
      expect(await colorsAt(pixels)).toEqual(["#fffffe", "#24272b"]);
      await show(html, "dark");
      expect(await colorsAt(pixels)).toEqual(["#111111", "#e4e6e9"]);
    }
  });

  it("shows one frame of an animation at a time, in order, and pauses on the last", async () => {
    const frames = animate(3, (i) => drawing({ axes: false }).text([0, 0], `frame ${i}`), {
      fps: 2,
      pause: 1,
    });
    await show(await frames.toSvg());
    const visibleAt = (time: number) =>
      page.evaluate((time) => {
        for (const animation of document.getAnimations()) {
          animation.pause();
          animation.currentTime = time;
        }
        const texts = [...document.querySelectorAll("text")];
        return texts
          .filter((text) => getComputedStyle(text).visibility === "visible")
          .map((text) => text.textContent);
      }, time);
    const expected = { 10: 0, 490: 0, 510: 1, 1010: 2, 2490: 2, 2510: 0, 3010: 1 };
    for (const [time, frame] of Object.entries(expected)) {
      expect(await visibleAt(Number(time)), `at ${time} ms`).toEqual([`frame ${frame}`]);
    }
  });

  it("plays an animation inside an image, with no script", async () => {
    const dot = (color: string) => drawing({ x: [-1, 1], y: [-1, 1] }).point([0, 0], { color });
    await show(await animate(["#ff0000", "#0000ff"], dot, { fps: 3, pause: 0 }).toHtml());
    const center = pixelsOf(dot("red"), [[0, 0]]);
    const seen = new Set<string>();
    await expect
      .poll(async () => seen.add((await colorsAt(center))[0]), { timeout: 60_000 })
      .toEqual(new Set(["#ff0000", "#0000ff"]));
  });

  it("reads hostile names as text in well-formed XML", async () => {
    const name = `<a href="x">&amp;\\N\0\ud800]]>`;
    const pictures = [
      drawGraph({ [name]: variable(1, name).neg() }),
      drawing({ title: name, axes: false }),
    ];
    for (const picture of pictures) {
      const text = await page.evaluate(
        (svg) =>
          new DOMParser().parseFromString(svg, "image/svg+xml").querySelector("parsererror, text")!
            .textContent,
        await picture.toSvg(),
      );
      expect(text).toMatch(/^<a href="x">&amp;\\N\s+\]\]>/);
    }
  });
});
