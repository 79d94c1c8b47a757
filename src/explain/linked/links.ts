/** What belongs together in the linked view: each node has a key, and each site a colour. */
import type { Node } from "../../graph/node.js";
import type { Output } from "../../pictures/graph/labels.js";
import { NO_SITE } from "../../support/sites.js";
import type { Attributes } from "../markup.js";

/** A node, or one of the program's outputs. */
export type Subject = Node | Output;

/** Hues that are told apart on a light page and on a dark one. */
const COLOURS = [
  [33, 150, 243],
  [255, 152, 0],
  [76, 175, 80],
  [233, 30, 99],
  [156, 89, 255],
  [0, 200, 200],
  [220, 205, 0],
  [161, 110, 80],
  [244, 67, 30],
  [110, 130, 160],
];
const OPACITY = 0.3;

const isNode = (subject: Subject): subject is Node => "op" in subject;

/** The place in the source that a node came from, be it by way of a derivative. */
export function siteOf(subject: Subject): number {
  return isNode(subject) ? Math.abs(subject.site ?? NO_SITE) : NO_SITE;
}

export function isDerivative(subject: Subject): boolean {
  return isNode(subject) && (subject.site ?? NO_SITE) < 0;
}

export class Links {
  private readonly keys = new Map<Subject, number>();
  private readonly colours = new Map<Subject | number, readonly number[]>();
  private readonly bySite = new Map<number, Subject[]>();
  private readonly drawn: ReadonlySet<Subject>;

  /** @param inGraph, inCode What the picture has a box for, and what the stencils are there for. */
  constructor(inGraph: readonly Subject[], inCode: readonly Subject[]) {
    this.drawn = new Set(inGraph);
    const all = [...new Set([...inGraph, ...inCode])];
    // In reading order, so that neighbours in the source differ.
    for (const subject of all.sort((a, b) => siteOf(a) - siteOf(b))) {
      const site = siteOf(subject);
      this.keys.set(subject, this.keys.size);
      if (isNode(subject) && !this.colours.has(site || subject)) {
        this.colours.set(site || subject, COLOURS[this.colours.size % COLOURS.length]);
      }
      if (site !== NO_SITE) this.bySite.set(site, [...this.subjectsAt(site), subject]);
    }
  }

  /** In rising order. */
  get sites(): number[] {
    return [...this.bySite.keys()];
  }

  subjectsAt(site: number): readonly Subject[] {
    return this.bySite.get(site) ?? [];
  }

  /** The attribute by which an element lights up with all others that share one of its subjects. */
  attributeOf(subjects: readonly Subject[]): Attributes {
    const all = new Set(subjects.flatMap((subject) => [subject, ...this.likenessesOf(subject)]));
    return { "data-links": [...all].map((subject) => this.keys.get(subject)).join(" ") };
  }

  /** A background that leaves the theme's own text readable, as a style. */
  backgroundOf(subject: Subject | undefined): string {
    const colour = this.colourOf(subject);
    return colour ? `background-color:rgba(${colour},${OPACITY})` : "";
  }

  /** The same, as Graphviz writes it. */
  fillOf(subject: Subject): string | undefined {
    const colour = this.colourOf(subject);
    const parts = colour && [...colour, Math.round(255 * OPACITY)];
    return parts && `#${parts.map((part) => part.toString(16).padStart(2, "0")).join("")}`;
  }

  private colourOf(subject: Subject | undefined): readonly number[] | undefined {
    return subject && this.colours.get(siteOf(subject) || subject);
  }

  /** An array kernel is made of copies of the graph's nodes. They stand for those of their site. */
  private likenessesOf(subject: Subject): Subject[] {
    if (this.drawn.has(subject) || !isNode(subject)) return [];
    return this.subjectsAt(siteOf(subject))
      .filter((other) => this.drawn.has(other))
      .filter((other) => isNode(other) && other.site === subject.site && other.op === subject.op);
  }
}
