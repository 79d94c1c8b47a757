import { describe, expect, it } from "vitest";
import { DISPLAY } from "../../src/support/bundle.js";
import { drawing, drawing3d, plot, tensor, variable, vector } from "../../src/index.js";
import { labelsOf, strokesOf } from "./support.js";

const near = (points: number[][], digits = 1) =>
  points.map((point) => point.map((x) => expect.closeTo(x, digits)));
// prettier-ignore
const ZIGZAG = [[0, 3], [1, 5], [2, 4]];

describe("plot", () => {
  it.each([
    ["y values", () => plot([3, 5, 4])],
    ["x and y values", () => plot([0, 1, 2], [3, 5, 4])],
    ["points", () => plot(ZIGZAG)],
    ["typed arrays", () => plot(Int16Array.of(0, 1, 2), Float32Array.of(3, 5, 4))],
    ["big integers", () => plot(BigInt64Array.of(3n, 5n, 4n) as never)],
    ["a tensor over data", () => plot(tensor(Float64Array.from(ZIGZAG.flat()), [3, 2]))],
    ["a computed tensor", () => plot(variable(ZIGZAG).mul(2).div(2))],
    ["a traced vector", () => plot(variable([2, 4, 3]).add(1))],
    ["traced values among numbers", () => plot([3, variable(2.5).mul(2), 4])],
    ["a function at given places", () => plot([0, 1, 2], (x) => ZIGZAG[x][1])],
    ["a series named y", () => plot([0, 1, 2], { y: [3, 5, 4] })],
    ["y values and a range", () => plot([3, 5, 4], { y: [0, 6] })],
  ])("draws %s", (_, make) => {
    expect(strokesOf(make())).toEqual([[near(ZIGZAG)]]);
  });

  it.each([
    ["nested arrays", ZIGZAG],
    ["a tensor", variable(ZIGZAG)],
  ])("draws a line for each column of %s", (_, rows) => {
    const xs = [10, 20, 30];
    const lines = [0, 1].map((k) => [near(xs.map((x, i) => [x, ZIGZAG[i][k]]))]);
    expect(strokesOf(plot(xs, rows))).toEqual(lines);
    expect(() => plot([1, 2], rows)).toThrow(/must match the 2 x values, but got 3/);
  });

  it("samples a function over the option x", () => {
    const [[points]] = strokesOf(plot(Math.sin, { x: [0, 6] }));
    expect(points.length).toBeGreaterThan(100);
    for (const [x, y] of points) expect(y).toBeCloseTo(Math.sin(x), 2);
  });

  it.each(["Teal", "rebeccapurple", "#08f8", "rgb(0 0 0 / 50%)"])("draws in %s", async (color) => {
    expect(await plot([1, 2], { color }).toSvg()).toContain(`stroke="${color}"`);
  });

  it("copies its data, so a buffer can be used again", () => {
    const buffer = Float64Array.of(3, 5, 4);
    const picture = plot(buffer);
    buffer.fill(0);
    expect(strokesOf(picture)).toEqual([[near(ZIGZAG)]]);
  });

  it("leaves gaps at NaN, infinities and missing values, and keeps a lone point", () => {
    const [runs] = strokesOf(plot([1, 2, NaN, 3, Infinity, 4, 5, null as never, 6]));
    expect(runs.map((run) => run.length)).toEqual([2, 1, 2, 1]);
  });

  it("spaces powers of ten evenly on a logarithmic axis, where 0 is a gap", async () => {
    const picture = plot([1, 1e-3, 1e-6, 0, -1], { logY: true });
    const svg = await picture.toSvg();
    const [, a, , b, , c] = [...svg.matchAll(/ d="M([^"]*)"/g)].at(-1)![1].split(" ").map(Number);
    expect(b - a).toBeCloseTo(c - b, 0);
    expect(strokesOf(picture)[0].flat()).toHaveLength(3);
    expect(labelsOf(svg)).toEqual(expect.arrayContaining(["1e-6", "0.001", "1"]));
  });

  it("has a title, axis labels and a legend, in which the user's text stays text", async () => {
    const options = { title: "<script>&", xLabel: 'a"b', yLabel: "bell\x07" };
    const picture = plot({ "<b>": [1, 2], second: [2, 1] }, options);
    expect(labelsOf(await picture.toSvg())).toEqual(
      expect.arrayContaining(["&lt;script&gt;&amp;", "a&quot;b", "bell ", "&lt;b&gt;", "second"]),
    );
    const bundle = await picture[DISPLAY]();
    expect(bundle["text/html"]).toMatch(/^<img [^<>]*>$/);
    expect(bundle["text/plain"]).toBe(
      '[plot "<script>&": line "<b>" of 2 points; line "second" of 2 points]',
    );
  });

  it("thins a huge series without losing a spike or a gap", () => {
    const ys = Float64Array.from({ length: 1e6 }, (_, i) => Math.sin(i));
    ys[123_457] = 9;
    ys.fill(NaN, 500_000, 600_000);
    const [runs] = strokesOf(plot(ys));
    expect(runs).toHaveLength(2);
    expect(runs.flat().length).toBeLessThan(2500);
    expect(Math.max(...runs.flat().map(([, y]) => y))).toBeCloseTo(9, 1);
  });

  it("bounds the size of a huge orbit and a huge cloud, and keeps an outlier", async () => {
    const xs = Float64Array.from({ length: 300_000 }, (_, i) => Math.sin(i));
    const ys = xs.map((_, i) => Math.sin(i * Math.SQRT2));
    ys[299_000] = 1.5;
    expect((await plot(xs, ys).toSvg()).length).toBeLessThan(300_000);
    const dots = strokesOf(plot.points(xs, ys))[0].flat();
    expect(dots.length).toBeLessThanOrEqual(20_000);
    expect(Math.max(...dots.map(([, y]) => y))).toBeCloseTo(1.5, 1);
  });

  it.each([[[]], [[NaN]], [[7]], [[0, 0]], [[1e308, -1e308]], [[5e-324, 0]], [[1, 1 + 2e-16]]])(
    "draws %j with finite coordinates",
    async (ys) => {
      const pictures = [plot(ys), plot(ys, { logY: true }), plot.bars(ys), plot.histogram(ys)];
      if (ys.length > 0) pictures.push(plot.heatmap([ys]), plot.heatmap([ys], { logColor: true }));
      for (const picture of pictures) {
        const svg = (await picture.toSvg()).replace(/href="[^"]*"/g, "");
        expect(svg).not.toMatch(/NaN|Infinity|undefined/);
      }
    },
  );

  it("counts a histogram, with the upper edge in the last bin", () => {
    const samples = [0, 0.5, 1, 2.5, 3, 3, NaN, 99];
    const [xs, ys] = plot.histogram(samples, { bins: 3, x: [0, 3] }).scene.marks[0].at;
    expect([...xs]).toEqual([0, 1, 1, 2, 2, 3]);
    expect([...ys]).toEqual([0, 2, 0, 1, 0, 3]);
  });

  it("names bars, and stands two sets side by side", async () => {
    const picture = plot.bars({ one: 1, two: 2 }).bars([3, 4]);
    expect(labelsOf(await picture.toSvg())).toEqual(expect.arrayContaining(["one", "two"]));
    const leftEdges = strokesOf(picture).map((bars) => bars.map(([[x]]) => x));
    // prettier-ignore
    expect(leftEdges).toEqual(near([[-0.4, 0.6], [0, 1]], 2));
  });

  it("stands each bar over its name, in whatever order a later set has them", async () => {
    const picture = plot().bars({ a: 1, b: 2 }).bars({ c: 3, a: 4 });
    expect(labelsOf(await picture.toSvg()).slice(0, 3)).toEqual(["a", "b", "c"]);
    expect([strokesOf(picture)[1].map(([[x]]) => x)]).toEqual(near([[2, 0]], 2));
  });

  it.each([
    [() => plot.heatmap([[1]], { logX: true }), /cannot have logX or logY/],
    [() => plot.heatmap([[1]]).with({ logY: true }), /cannot have logX or logY/],
    [() => plot([1, 2], [1, 2, 3]), /must match the 2 x values, but got 3/],
    [() => plot([1, "2"] as never), /element 1 is the string "2"/],
    [() => plot(5 as never), /must be an array of numbers, but got 5/],
    [() => plot([[1, 2, 3]]), /plot\.heatmap/],
    [() => plot(Math.sin), /add the option x/],
    [() => plot([1], { titel: "" } as never), /no option "titel".*title/],
    [() => plot([1], { x: [1, 1] }), /two different finite numbers.*\[1, 1\]/],
    [() => plot([1], { logY: true, y: [0, 1] }), /must lie above 0, but got \[0, 1\]/],
    [() => plot([1], { color: '"><script>' }), /must be a CSS colour/],
    [() => plot([1], { color: "r" }), /must be a CSS colour.*"r"/],
    [() => plot([1], { color: "#12345" }), /must be a CSS colour/],
    [() => plot([1], { width: 1e9 }), /width must be a number from 160 to 4000/],
    [() => plot.heatmap([[1, 2], [3]]), /row 0 has 2 numbers and row 1 has 1/],
    [() => plot.heatmap([]), /at least one value/],
    [() => plot.bars(new Float64Array(20_000)), /at most 10000 bars/],
    [() => drawing().line([0, 1] as never), /list of points/],
    [() => drawing().point([0, 1, 2]), /form \[x, y\], but got 3/],
    [() => drawing().circle([0, 0], -1), /0 or more, but got -1/],
  ])("refuses bad input %#", (make, message) => {
    expect(make).toThrow(message);
  });
});

describe("drawing", () => {
  it("has one scale on both axes, with y up", async () => {
    const picture = drawing({ x: [-10, 10], y: [0, 4] }).circle([0, 3], 1);
    const { view } = (await picture.render()) as never;
    const [, cy, rx, ry] = /cy="(.*?)" rx="(.*?)" ry="(.*?)"/.exec(await picture.toSvg())!;
    expect(Number(rx)).toBeCloseTo(Number(ry), 0);
    expect(Number(cy)).toBeCloseTo(view.area.top + view.area.height / 4, 1);
  });

  it("draws an arm from traced joints", () => {
    const elbow = vector([variable(1), 5]);
    expect(strokesOf(drawing().arm([[0, 3], elbow, [2, 4]]))[0]).toEqual([near(ZIGZAG)]);
  });

  it("leaves the original alone when a copy is drawn on", () => {
    const background = plot([1, 2]);
    expect(String(background.copy().point([0, 0]).with({ title: "t" }))).toMatch(/"t".*1 point/);
    expect(String(background)).toBe("[plot: line of 2 points]");
  });

  it("in 3D, shows y to the right and z up when seen along the x axis", async () => {
    const { view } = (await drawing3d({ azimuth: 0, elevation: 0 }).render()) as never;
    const place = (point: number[]) =>
      view.project(point.map((x) => Float64Array.of(x))).map(([x]) => x);
    const [x, y] = place([0, 0, 0]);
    expect(place([1, 0, 0])).toEqual([x, y, 1]);
    expect(place([0, 1, 0])[0] - x).toBeGreaterThan(100);
    expect(y - place([0, 0, 1])[1]).toBeCloseTo(place([0, 1, 0])[0] - x);
  });

  it("in 3D, finds a point again from its pixel", async () => {
    const { view } = (await drawing3d().render()) as never;
    const point = [0.2, 0.7, 0.4];
    const [[x], [y]] = view.project(point.map((value) => Float64Array.of(value)));
    expect([view.pointAt(x, y, point)]).toEqual(near([point], 10));
  });
});
