/** Writes boxes and arrows in Graphviz's DOT language. */
import type { Node } from "../../graph/node.js";
import { FONT_SIZE, paint, printable, shortened } from "../svg.js";
import type { Output } from "./labels.js";

/** What a box stands for, which decides how it looks. */
export type Role = "input" | "operation" | "group" | "output";

/** A line of a label is cut to about this many pixels. */
const LINE_WIDTH = 320;

const outlined = (color: string): string => `color="${paint(color)}" penwidth=1.6`;

/** A quoted label. Graphviz reads both backslash escapes and HTML entities in one. */
function quoted(lines: readonly string[]): string {
  const escape = (line: string): string =>
    printable(shortened(line, LINE_WIDTH)).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");
  return `"${lines.map(escape).join("\\n")}"`;
}

/** The margin around a drawing, in inches. */
export const MARGIN = 0.12;

export class Diagram {
  /** By id, what the boxes and outlines stand for that stand for one thing. */
  readonly subjects = new Map<string, Node | Output>();
  private readonly statements: string[] = [];
  /** Graphviz puts a box in the cluster that first mentions it, so the arrows come last. */
  private readonly arrows: string[] = [];
  private count = 0;

  /** Adds a box, and returns its id. */
  box(role: Role, ...lines: string[]): string {
    const id = `n${this.count++}`;
    const look = {
      input: outlined("blue"),
      operation: "",
      group: 'style=filled margin="0.15,0.08"',
      output: outlined("green"),
    }[role];
    this.statements.push(`${id} [label=${quoted(lines)} ${look}]`);
    return id;
  }

  /** Gives a box another background, or an outline another colour. */
  colour(id: string, colour: string): void {
    const opening = this.statements.indexOf(`subgraph ${id} {`);
    if (opening < 0) this.statements.push(`${id} [fillcolor="${colour}"]`);
    else this.statements[opening] += ` pencolor="${colour}" penwidth=5`;
  }

  arrow(from: string, to: string, label = ""): void {
    this.arrows.push(`${from} -> ${to} [label=${quoted([label])}]`);
  }

  /** An arrow to the next step or run. It has no say in the layout. */
  feedback(from: string, to: string): void {
    this.arrows.push(`${from} -> ${to} [style=dashed constraint=false color="${paint("orange")}"]`);
  }

  /** Draws an outline around the boxes that `fill` adds. */
  cluster<T>(title: string, subject: Node, fill: () => T): T {
    const id = `cluster${this.count++}`;
    this.subjects.set(id, subject);
    this.statements.push(`subgraph ${id} {`, `label=${quoted([title])}`);
    const result = fill();
    this.statements.push("}");
    return result;
  }

  toDot(direction: "LR" | "TB"): string {
    const font = `fontname=Helvetica fontsize=${FONT_SIZE} fontcolor="${paint("ink")}"`;
    const line = `color="${paint("gray")}"`;
    return [
      "digraph {",
      `graph [rankdir=${direction} bgcolor=transparent nodesep=0.2 ranksep=0.25 pad=${MARGIN} style=rounded labeljust=l ${font} ${line}]`,
      `node [shape=box style="rounded,filled" height=0.3 width=0.4 margin="0.1,0.04" fillcolor="${paint("panel")}" ${font} ${line}]`,
      `edge [arrowsize=0.6 ${font} ${line} fontsize=10 fontcolor="${paint("faint")}"]`,
      ...this.statements,
      ...this.arrows,
      "}\n",
    ].join("\n");
  }
}
