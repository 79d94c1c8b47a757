/** Reads pictures back. */
import type { Drawing } from "../../src/pictures/index.js";
import { renderStill } from "../../src/pictures/render/index.js";

/** The text of each label in an SVG document, still escaped. */
export function labelsOf(svg: string) {
  return [...svg.matchAll(/<text[^>]*>([^<]*)<\/text>/g)].map((match) => match[1]);
}

/** For each path among the marks, its runs of points, taken back to world coordinates. */
export function strokesOf(picture: Drawing) {
  const { svg, view } = renderStill(picture.scene);
  const marks = svg.slice(svg.lastIndexOf("<svg"));
  const points = (run: string) =>
    [...run.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => view.pointAt(+x, +y, [0, 0, 0]));
  return [...marks.matchAll(/ d="M([^"]*)"/g)].map(([, d]) => d.split("M").map(points));
}
