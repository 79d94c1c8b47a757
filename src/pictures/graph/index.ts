/** Turns a traced graph into DOT, and has Graphviz lay that out. Loaded on first use. */
import type { Viz } from "@viz-js/viz";
import type { Node } from "../../graph/node.js";
import type { Image } from "../picture.js";
import { svgImage } from "../svg.js";
import { detailedDiagram } from "./detailed.js";
import { isOperation, operationCount, type Output } from "./labels.js";
import { summaryDiagram } from "./summary.js";

/** A drawing that is wider from left to right is laid out from top to bottom instead. */
const WIDEST = 900;

let graphviz: Promise<Viz> | undefined;

/** The graph in as much detail as `limit` boxes allow. */
export function dotOf(
  nodes: readonly Node[],
  outputs: readonly Output[],
  limit: number,
): (direction: "LR" | "TB") => string {
  const ends =
    nodes.filter((node) => node.variable).length + outputs.flatMap((o) => o.nodes).length;
  const diagram =
    ends + nodes.filter(isOperation).length > limit
      ? summaryDiagram(nodes, outputs)
      : detailedDiagram(nodes, outputs, ends + operationCount(nodes) <= limit);
  return (direction) => diagram.toDot(direction);
}

export async function layOut(dot: (direction: "LR" | "TB") => string): Promise<Image> {
  const viz = await (graphviz ??= import("@viz-js/viz").then(({ instance }) => instance()));
  const across = imageOf(viz.renderString(dot("LR"), { format: "svg" }));
  if (across.width <= WIDEST) return across;
  const down = imageOf(viz.renderString(dot("TB"), { format: "svg" }));
  return down.width < across.width ? down : across;
}

/** Moves Graphviz's drawing into a document of ours, without its comments, ids and tooltips. */
function imageOf(svg: string): Image {
  const [, width, height, body] = /viewBox="\S+ \S+ (\S+) (\S+)"[^>]*>(.*)<\/svg>/s.exec(svg)!;
  const lean = body
    .replace(/<!--.*?-->|<title>.*?<\/title>|\n/g, "")
    .replace(/<[^>]+>/g, (tag) => tag.replace(/ (id|class|font-family|xml:space)="[^"]*"/g, ""));

  return svgImage(Math.ceil(Number(width)), Math.ceil(Number(height)), lean);
}
