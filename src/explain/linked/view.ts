/** The source, the graph, the stencils and the patched code, side by side and linked. */
import { layOutBoxes, type PlacedBox } from "../../pictures/graph/index.js";
import type { Diagram } from "../../pictures/graph/diagram.js";
import { imageElement } from "../../pictures/picture.js";
import { compact, pane, scrollTo, SIDE_BY_SIDE, tag } from "../markup.js";
import { codePane, type Entry } from "./code-pane.js";
import { Links } from "./links.js";
import { sourcePane } from "./source-pane.js";

const SCROLLS = "max-height:540px;overflow:auto;padding:0 2px 2px";
const GAP = "margin:0 12px 8px 0";
/** A wider graph is scaled down to this many pixels, but not to less than `LEAST_SCALE`. */
const GRAPH_WIDTH = 260;
const LEAST_SCALE = 0.75;

const STYLE = `<style>
.patchlab-linked .lit { outline: 2px solid; outline-offset: -1px; }
.patchlab-linked:has(.lit) :is(tbody, span[data-links]):not(.lit) { opacity: 0.45; }
.patchlab-linked span[data-links] { cursor: default; }
</style>`;

/** Lights all that shares a key with what the pointer is on, and brings it into sight. */
const POINT = compact(`
  const pointed = event.type === "pointerleave" ? null : event.target.closest("[data-links]");
  const keys = new Set(pointed?.dataset.links.split(" "));
  for (const part of this.querySelectorAll("[data-links]")) {
    part.classList.toggle("lit", part.dataset.links.split(" ").some((key) => keys.has(key)));
  }
  for (const other of this.querySelectorAll("[data-scrolls]")) {
    const first = other.contains(pointed) ? null : other.querySelector(".lit");
    ${scrollTo("first")}
  }
`);

/** @param description The graph in words. */
export async function linkedView(
  diagram: Diagram,
  description: string,
  entries: readonly Entry[],
): Promise<string> {
  const links = new Links(
    [...diagram.subjects.values()],
    entries.flatMap(({ subjects }) => subjects),
  );
  const scrolling = (html: string): string =>
    tag("div", { style: SCROLLS, "data-scrolls": "y" }, html);
  const source = sourcePane(links);
  const graph = await graphPane(diagram, description, links);
  // Where there is no room for all, the graph goes below the source, and the code stays beside both.
  const traced = tag(
    "div",
    {
      style: `${SIDE_BY_SIDE};margin:0;min-width:0;flex:1 1 270px;max-width:${source ? 740 : 280}px`,
    },
    source ? pane("Source", `flex:1 1 230px;${GAP}`, scrolling(source)) : "",
    pane("Graph", GAP, scrolling(graph)),
  );
  const code = tag(
    "div",
    { style: "min-width:0;flex:1000 1 500px;max-width:max-content" },
    scrolling(codePane(entries, links)),
  );
  const events = { onpointerover: POINT, onpointerleave: "this.onpointerover(event)" };
  const attributes = { class: "patchlab-linked", style: SIDE_BY_SIDE, ...events };
  return STYLE + tag("div", attributes, traced, code);
}

/** An image, which survives in a notebook that is not trusted, with a place to point at on each box. */
async function graphPane(diagram: Diagram, description: string, links: Links): Promise<string> {
  for (const [id, subject] of diagram.subjects) {
    const colour = links.fillOf(subject);
    if (colour) diagram.colour(id, colour);
  }
  const { image, boxes } = await layOutBoxes(diagram);
  const percent = (part: number, whole: number): string => `${((100 * part) / whole).toFixed(2)}%`;
  const target = ({ id, left, top, width, height }: PlacedBox): string => {
    const subject = diagram.subjects.get(id);
    const style =
      `position:absolute;left:${percent(left, image.width)};top:${percent(top, image.height)};` +
      `width:${percent(width, image.width)};height:${percent(height, image.height)};border-radius:6px`;
    return subject ? tag("div", { ...links.attributeOf([subject]), style }) : "";
  };
  const scale = Math.min(1, Math.max(LEAST_SCALE, GRAPH_WIDTH / image.width));
  const style = `position:relative;line-height:0;width:${Math.round(scale * image.width)}px`;
  return tag("div", { style }, imageElement(image, description), ...boxes.map(target));
}
