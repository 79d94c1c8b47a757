/** Turns a traced graph into DOT, and has Graphviz lay that out. Loaded on first use. */
import type { Viz } from "@viz-js/viz";
import type { Node } from "../../graph/node.js";
import type { Image } from "../picture.js";
import { svgImage } from "../svg.js";
import { detailedDiagram } from "./detailed.js";
import { type Diagram, MARGIN } from "./diagram.js";
import { isOperation, operationCount, type Output } from "./labels.js";
import { summaryDiagram } from "./summary.js";

/** A drawing that is wider from left to right is laid out from top to bottom instead. */
const WIDEST = 900;
const POINTS_AN_INCH = 72;

let graphviz: Promise<Viz> | undefined;

/** The graph in as much detail as `limit` boxes allow. */
export function diagramOf(
  nodes: readonly Node[],
  outputs: readonly Output[],
  limit: number,
): Diagram {
  const ends =
    nodes.filter((node) => node.variable).length + outputs.flatMap((o) => o.nodes).length;
  return ends + nodes.filter(isOperation).length > limit
    ? summaryDiagram(nodes, outputs)
    : detailedDiagram(nodes, outputs, ends + operationCount(nodes) <= limit);
}

const loadGraphviz = (): Promise<Viz> =>
  (graphviz ??= import("@viz-js/viz").then(({ instance }) => instance()));

export async function layOut(diagram: Diagram): Promise<Image> {
  const viz = await loadGraphviz();
  const across = imageOf(viz.renderString(diagram.toDot("LR"), { format: "svg" }));
  if (across.width <= WIDEST) return across;
  const down = imageOf(viz.renderString(diagram.toDot("TB"), { format: "svg" }));
  return down.width < across.width ? down : across;
}

/** Where a box or an outline is in an image, in pixels. */
export interface PlacedBox {
  readonly id: string;
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** A box has a centre in points and a size in inches, and an outline has two corners. */
interface GraphvizObject {
  readonly name: string;
  readonly pos?: string;
  readonly width?: string;
  readonly height?: string;
  readonly bb?: string;
}

/** Lays a diagram out from top to bottom. Outlines come before the boxes that are in them. */
export async function layOutBoxes(diagram: Diagram): Promise<{ image: Image; boxes: PlacedBox[] }> {
  const { output } = (await loadGraphviz()).renderFormats(diagram.toDot("TB"), ["svg", "json"]);
  const image = imageOf(output!.svg);
  const { objects = [] } = JSON.parse(output!.json) as { objects?: GraphvizObject[] };
  const boxes = objects.map((object) => {
    const [left, bottom, right, top] = cornersOf(object).map((x) => x + MARGIN * POINTS_AN_INCH);
    return {
      id: object.name,
      left,
      top: image.height - top,
      width: right - left,
      height: top - bottom,
    };
  });
  return { image, boxes };
}

function cornersOf({ pos, width, height, bb }: GraphvizObject): number[] {
  if (!pos) return bb!.split(",").map(Number);
  const [x, y] = pos.split(",").map(Number);
  const [across, up] = [width, height].map((inches) => (Number(inches) * POINTS_AN_INCH) / 2);
  return [x - across, y - up, x + across, y + up];
}

/** Moves Graphviz's drawing into a document of ours, without its comments, ids and tooltips. */
function imageOf(svg: string): Image {
  const [, width, height, body] = /viewBox="\S+ \S+ (\S+) (\S+)"[^>]*>(.*)<\/svg>/s.exec(svg)!;
  const lean = body
    .replace(/<!--.*?-->|<title>.*?<\/title>|\n/g, "")
    .replace(/<[^>]+>/g, (tag) => tag.replace(/ (id|class|font-family|xml:space)="[^"]*"/g, ""));

  return svgImage(Math.ceil(Number(width)), Math.ceil(Number(height)), lean);
}
