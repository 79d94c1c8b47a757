/**
 * Draws a control-flow graph. Graphviz places boxes that it knows only by their sizes. The text is
 * HTML on top of a picture of the edges, so it can be selected, and takes the page's colours.
 */
import type { Viz } from "@viz-js/viz";
import { escapeHtml } from "../../support/bundle.js";
import { encodeUtf8 } from "../../support/bytes.js";
import { counted, type Part } from "../../support/listing.js";
import { platform } from "../../support/platform.js";
import { cellHtml, cellText, type Span, tint } from "../../support/table-cells.js";
import type { ElfBlock, ElfFlowGraph } from "../code/flow-graph.js";
import { hex } from "../format.js";
import type { View } from "../presenter.js";
import { doubtsAbout, readable } from "./code.js";
import { instructionText, lines } from "./code-table.js";
import { problemParts } from "./guards.js";

/** Layout takes seconds beyond this, and nobody could read the result. */
const MOST_BLOCKS = 200;
const MOST_ROWS = 1000;
const MOST_LINES = 24;
const LONGEST_LINE = 56;
/** In pixels, for a monospace font of 11 pixels. Graphviz's inch has 72. */
const [CHARACTER, LINE, PADDING, INCH] = [6.7, 14, 6, 72];
const [TAKEN, NOT_TAKEN, ALWAYS] = [2, 5, 1];

const EXITS = {
  return: "returns",
  trap: "traps",
  jump: "leaves the function",
  indirect: "jumps to a place that is not known",
};

interface Layout {
  readonly bb: string;
  readonly objects: readonly { name: string; pos: string }[];
  readonly edges?: readonly { pos: string; color: string }[];
}

function titleOf({ address, instructions }: ElfBlock): string {
  return instructions[0].label ?? hex(address);
}

function linesOf(graph: ElfFlowGraph, block: ElfBlock): Span[][] {
  const { first } = graph.code.analysis.blocks[block.index];
  const cut = (text: string): string =>
    text.length > LONGEST_LINE ? `${[...text].slice(0, LONGEST_LINE - 1).join("")}…` : text;
  const code = block.instructions.map((_, i): Span[] => {
    const { instruction, name } = readable(graph.code, first + i);
    const text = { text: cut(instructionText(instruction)) };
    return name ? [text, { text: ` → ${cut(name)}`, style: "muted" }] : [text];
  });
  const extra = code.length - MOST_LINES;
  if (extra > 0)
    code.splice(MOST_LINES / 2, extra + 1, [{ text: `… ${extra + 1} more`, style: "muted" }]);
  const numbers = [...new Set(block.instructions.flatMap(({ source }) => source?.line ?? []))];
  const listed =
    numbers
      .sort((a, b) => a - b)
      .slice(0, 4)
      .join(", ") + (numbers.length > 4 ? ", …" : "");
  const where = numbers.length > 0 ? `  ${numbers.length > 1 ? "lines" : "line"} ${listed}` : "";
  return [
    [
      { text: cut(titleOf(block)), style: "strong" },
      { text: where, style: "muted" },
    ],
    ...code,
    ...(block.exit ? [[{ text: `↳ ${EXITS[block.exit]}`, style: "muted" } as const]] : []),
  ];
}

function edgesOf(graph: ElfFlowGraph, { index, successors, exit }: ElfBlock): string[] {
  const isChoice = successors.length + Number(exit !== undefined) > 1;
  return successors.map((to, i) => {
    const isTaken = i === 0 && graph.code.analysis.blocks[index].taken;
    const colour = !isChoice ? ALWAYS : isTaken ? TAKEN : NOT_TAKEN;
    return `${index} -> ${to} [color="#00000${colour}" weight=${isTaken ? 1 : 3}]`;
  });
}

/** An edge's `pos` is "e,x,y", the tip of its arrow, and then the points of a Bézier curve. */
function edgeSvg({ pos, color }: { pos: string; color: string }, height: number): string {
  const [tip, ...points] = pos
    .replace("e,", "")
    .split(/\s+/)
    .map((pair) => {
      const [x, y] = pair.split(",").map(Number);
      return [x, Number((height - y).toFixed(1))];
    });
  const [x, y] = points.at(-1)!;
  const [across, along] = [(tip[1] - y) * 0.4, (x - tip[0]) * 0.4];
  const head = [tip, [x + across, y + along], [x - across, y - along]].map((point) =>
    point.map((n) => n.toFixed(1)),
  );
  const colour = Number(color.at(-1));
  const dashes = colour === NOT_TAKEN ? ' stroke-dasharray="5 3"' : "";
  return (
    `<path d="M${points[0]}C${points.slice(1).join(" ")}" fill="none" stroke="${tint(colour, 1)}" stroke-width="1.5"${dashes}/>` +
    `<path d="M${head.join("L")}z" fill="${tint(colour, 1)}"/>`
  );
}

function diagramHtml(graph: ElfFlowGraph, viz: Viz): string {
  const boxes = graph.blocks.map((block) => {
    const text = linesOf(graph, block);
    const width =
      Math.ceil(Math.max(...text.map((line) => cellText(line).length)) * CHARACTER) +
      2 * PADDING +
      2;
    return { text, width, height: text.length * LINE + PADDING + 2 };
  });
  const nodes = boxes.map(
    ({ width, height }, i) => `${i} [width=${width / INCH} height=${height / INCH}]`,
  );
  const edges = graph.blocks.flatMap((block) => edgesOf(graph, block));
  const settings =
    'nodesep=0.3 ranksep=0.4 nslimit=8 node [shape=box fixedsize=true label=""] edge [arrowsize=0.8]';
  const layout = viz.renderJSON(
    `digraph { ${settings} ${[...nodes, ...edges].join("\n")} }`,
  ) as Layout;
  const [, , width, height] = layout.bb.split(",").map((size) => Math.ceil(Number(size)) + 1);
  const paths = (layout.edges ?? []).map((edge) => edgeSvg(edge, height));
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" style="color-scheme:light dark">${paths.join("")}</svg>`;
  const source = `data:image/svg+xml;base64,${platform.codecs.toBase64(encodeUtf8(svg))}`;
  const placed = layout.objects.map(({ name, pos }) => {
    const box = boxes[Number(name)];
    const [x, y] = pos.split(",").map(Number);
    const style =
      `position:absolute;left:${Math.round(x - box.width / 2)}px;top:${Math.round(height - y - box.height / 2)}px;` +
      `width:${box.width}px;height:${box.height}px;box-sizing:border-box;padding:${PADDING / 2}px ${PADDING}px;` +
      `overflow:hidden;border:1px solid rgba(128,128,128,0.7);border-radius:4px;background-color:rgba(128,128,128,0.08)`;
    return `<div style="${style}">${cellHtml(lines(box.text))}</div>`;
  });
  const frame = `position:relative;width:${width}px;height:${height}px;margin:6px 0;font-family:monospace;font-size:11px;line-height:${LINE}px;white-space:pre`;
  const alt = escapeHtml(`The branches between ${counted(boxes.length, "block")}`);
  return `<div style="overflow-x:auto"><div style="${frame}"><img alt="${alt}" width="${width}" height="${height}" src="${source}">${placed.join("")}</div></div>`;
}

/** A line for each block, with where it leads. */
function outline({ blocks }: ElfFlowGraph): string {
  const rows = blocks.slice(0, MOST_ROWS).map((block) => {
    const next = [
      ...block.successors.map((index) => titleOf(blocks[index])),
      ...(block.exit ? [EXITS[block.exit]] : []),
    ];
    return `${titleOf(block)} (${counted(block.instructions.length, "instruction")})${next.length > 0 ? ` → ${next.join(" or ")}` : ""}`;
  });
  const rest = blocks.length - rows.length;
  return [
    ...rows,
    ...(rest > 0 ? [`${counted(rest, "more block")} left out. Use .blocks for all.`] : []),
  ].join("\n");
}

function partsOf(graph: ElfFlowGraph, viz: Viz): Part[] {
  const { blocks, symbol, code } = graph;
  const edges = blocks.reduce((sum, { successors }) => sum + successors.length, 0);
  const isDrawn = blocks.length > 0 && blocks.length <= MOST_BLOCKS;
  const plain = outline(graph);
  const legend = `<div style="font-size:12px;opacity:0.75">Green: a branch is taken · dashed pink: it is not · blue: there is no choice</div>`;
  const notes = [
    blocks.length > MOST_BLOCKS && `A graph of more than ${MOST_BLOCKS} blocks is not drawn.`,
    !graph.isComplete &&
      "Edges may be missing: where an indirect jump or a row of raw words leads is not known.",
    ...doubtsAbout(code, code.instructions),
  ];
  return [
    {
      heading: `${symbol.demangled}: ${counted(blocks.length, "block")}, ${counted(edges, "edge")}`,
    },
    isDrawn
      ? { html: diagramHtml(graph, viz) + (edges > 0 ? legend : ""), plain }
      : { code: plain },
    ...notes.flatMap((note) => (note ? [{ note }] : [])),
    ...problemParts(code.problems),
  ];
}

let loading: Promise<View<ElfFlowGraph>> | undefined;

export function loadFlowGraphView(): Promise<View<ElfFlowGraph>> {
  return (loading ??= import("@viz-js/viz")
    .then(({ instance }) => instance())
    .then((viz) => ({ parts: (graph) => partsOf(graph, viz) })));
}
