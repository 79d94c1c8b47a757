/**
 * Proves from the graph which entries of a Jacobian are zero, whatever the values are. It follows the
 * forward sweep, with a set of columns in place of each slope. In doubt, a set is too large.
 */
import type { Body } from "../../graph/details.js";
import { elementsOf, type Layout } from "../../graph/layout.js";
import {
  dispatch,
  is,
  type Node,
  sizeOf,
  type Structure,
  type StructureTable,
} from "../../graph/node.js";
import { Active } from "../active.js";
import { wholeBehind } from "../coordinates.js";
import { ANY, type ColumnSet, ColumnSets, NONE } from "./column-sets.js";

/** For each row, the columns in which it may not be zero. Undefined if those are many, or unknown. */
export type Sparsity = readonly (Int32Array | undefined)[];

/** The columns of each element of a node. One set alone holds for all of them. */
type Columns = ColumnSet | Int32Array;

/** What a node costs to visit, in elements. */
const NODE_COST = 8;

/** @param cuts Inputs that count as independent of what they were computed from. */
export function sparsityOf(
  outputs: readonly Node[],
  inputs: readonly Node[],
  cuts: readonly Node[] = [],
): Sparsity {
  const sets = new ColumnSets();
  const reached = new Analysis(sets).through(outputs, seedsOf(inputs, sets), new Set(cuts));
  return outputs.flatMap(({ shape }, k) =>
    Array.from({ length: sizeOf(shape) }, (_, i) => sets.membersOf(at(reached[k], i))),
  );
}

/** An input that is a part of an array gives its columns to that, since the outputs may read past it. */
function seedsOf(inputs: readonly Node[], sets: ColumnSets): Map<Node, Columns> {
  const seeds = new Map<Node, Columns>();
  const known = new Map<Node, Int32Array>();
  const placesOf = (node: Node, whole: Node): Int32Array => {
    if (known.has(node)) return known.get(node)!;
    const outer = node !== whole && is(node, "view") ? placesOf(node.inputs[0], whole) : undefined;
    const places = outer
      ? elementsOf((node as Structure<"view">).detail).map((place) => outer[place])
      : new Int32Array(sizeOf(node.shape)).map((_, place) => place);
    known.set(node, places);
    return places;
  };
  let column = 0;
  for (const input of inputs) {
    const whole = wholeBehind(input);
    if (!whole.shape) {
      seeds.set(whole, sets.union(at(seeds.get(whole) ?? NONE, 0), sets.only(column++)));
      continue;
    }
    const own = (seeds.get(whole) as Int32Array) ?? new Int32Array(sizeOf(whole.shape));
    for (const place of placesOf(input, whole))
      own[place] = sets.union(own[place], sets.only(column++));
    seeds.set(whole, own);
  }
  return seeds;
}

const at = (columns: Columns, element: number): ColumnSet =>
  typeof columns === "number" ? columns : columns[element];

/** What the rule of a structure works with. */
interface Visit {
  readonly analysis: Analysis;
  /** The columns of its inputs. */
  readonly given: readonly Columns[];
  /** For a node that has several values, the columns of each. */
  readonly parts: Map<Node, readonly Columns[]>;
}

class Analysis {
  constructor(readonly sets: ColumnSets) {}

  through(
    outputs: readonly Node[],
    seeds: ReadonlyMap<Node, Columns>,
    cuts?: ReadonlySet<Node>,
  ): Columns[] {
    const active = new Active(outputs, [...seeds.keys()]);
    const known: Columns[] = [];
    const parts = new Map<Node, readonly Columns[]>();
    const columnsOf = (node: Node | undefined): Columns =>
      active.has(node) ? known[active.indexOf(node!)] : NONE;
    const computed = (node: Node): Columns => {
      if (!this.sets.affords(NODE_COST + sizeOf(node.shape))) return ANY;
      if (node.op.scalar)
        return this.merged(this.merged(columnsOf(node.a), columnsOf(node.b)), columnsOf(node.c));
      return dispatch(STRUCTURES, node, {
        analysis: this,
        given: node.inputs.map(columnsOf),
        parts,
      });
    };
    for (const node of active.nodes)
      known.push(this.merged(seeds.get(node) ?? NONE, cuts?.has(node) ? NONE : computed(node)));
    return outputs.map(columnsOf);
  }

  throughBody({ parameters, outputs }: Body, given: readonly Columns[]): Columns[] {
    const seeds = parameters.map((parameter, k) => [parameter, given[k]] as const);
    return this.through(outputs, new Map(seeds.filter(([, columns]) => columns !== NONE)));
  }

  /** The union, element by element. It is `a` itself if `b` adds nothing. */
  merged(a: Columns, b: Columns): Columns {
    if (typeof a === "number" && typeof b === "number") return this.sets.union(a, b);
    if (a === b || a === ANY || b === NONE) return a;
    if (a === NONE || b === ANY) return b;
    const both = new Int32Array((typeof a === "number" ? (b as Int32Array) : a).length);
    let hasGrown = false;
    for (let i = 0; i < both.length; i++) {
      both[i] = this.sets.union(at(a, i), at(b, i));
      hasGrown ||= both[i] !== at(a, i);
    }
    return hasGrown ? both : a;
  }

  /** The union of all elements. */
  total(columns: Columns): ColumnSet {
    if (typeof columns === "number") return columns;
    if (!this.sets.affords(columns.length)) return ANY;
    return columns.reduce((all, set) => this.sets.union(all, set), NONE);
  }

  /** Adds the columns of some terms to those of the elements that they fall on. */
  addTo(array: Int32Array, layout: Layout, terms: Columns): void {
    if (terms === NONE) return;
    const places = elementsOf(layout);
    for (let i = 0; i < places.length; i++)
      array[places[i]] = this.sets.union(array[places[i]], at(terms, i));
  }
}

function picked(columns: Columns, layout: Layout): Columns {
  if (typeof columns === "number") return columns;
  if (layout.shape.length === 0) return columns[layout.offset];
  const places = elementsOf(layout);
  for (let i = 0; i < places.length; i++) places[i] = columns[places[i]];
  return places;
}

/** Each step can add to the columns of a carry, until one adds nothing. */
function throughLoop({ detail: loop }: Structure<"loop">, { analysis, given }: Visit): Columns[] {
  const { carried, count, outputs } = loop;
  let carries = given.slice(0, carried);
  let next: Columns[] = [];
  for (let step = 0, hasGrown = true; step < count && hasGrown; step++) {
    next = analysis.throughBody(loop, [...carries, ...given.slice(carried)]);
    const wider = carries.map((carry, k) => analysis.merged(carry, next[k]));
    hasGrown = wider.some((carry, k) => carry !== carries[k]);
    carries = wider;
  }
  return outputs.map(({ shape }, k) => {
    if (k < carried) return carries[k];
    const rows = { shape: [count, sizeOf(shape)], strides: [0, 1], offset: 0 };
    return analysis.sets.affords(sizeOf(rows.shape)) ? picked(next[k], rows) : ANY;
  });
}

/** The function is analysed once, with a column for each of its parameters. */
function throughMap({ detail: map }: Structure<"map">, { analysis, given }: Visit): Columns[] {
  const sets = new ColumnSets();
  const seeds = given.map((columns, k) => (columns === NONE ? NONE : sets.only(k)));
  return new Analysis(sets).throughBody(map, seeds).map((set) => {
    const used = [...(sets.membersOf(at(set, 0)) ?? given.keys())];
    if (!analysis.sets.affords(used.length * sizeOf(map.shape))) return ANY;
    return used.reduce((all: Columns, k) => analysis.merged(all, given[k]), NONE);
  });
}

function throughBranch({ detail }: Structure<"branch">, { analysis, given }: Visit): Columns[] {
  const [whenTrue, whenFalse] = detail.map((side) => analysis.throughBody(side, given));
  return whenTrue.map((columns, k) => analysis.merged(columns, whenFalse[k]));
}

/** An element has the columns of a row of the left factor, and those of a column of the right. */
function throughMatmul({ inputs }: Structure<"matmul">, { analysis, given }: Visit): Columns {
  const [[rows, depth], [, columns]] = inputs.map(({ shape }) => shape!);
  const [left, right] = given.map((factor, side) => {
    if (typeof factor === "number") return factor;
    const lines = new Int32Array(side === 0 ? rows : columns);
    const [along, across] = [side, 1 - side];
    const shape = side === 0 ? [rows, depth] : [depth, columns];
    analysis.addTo(lines, { shape, strides: [across, along], offset: 0 }, factor);
    return picked(lines, { shape: [rows, columns], strides: [across, along], offset: 0 });
  });
  return analysis.merged(left, right);
}

/** A rule for a node that has several values. */
function withParts<N extends Node>(rule: (node: N, visit: Visit) => Columns[]) {
  return (node: N, visit: Visit): Columns => {
    visit.parts.set(node, rule(node, visit));
    return NONE;
  };
}

const leaf = (): Columns => NONE;

const STRUCTURES: StructureTable<[Visit], Columns> = {
  constant: leaf,
  variable: leaf,
  parameter: leaf,
  loop: withParts(throughLoop),
  branch: withParts(throughBranch),
  map: withParts(throughMap),
  matmul: throughMatmul,
  result: ({ inputs, detail }, { parts }) => parts.get(inputs[0])?.[detail] ?? NONE,
  view: ({ detail }, { analysis, given: [array, ...indices] }) =>
    indices.length > 0 ? analysis.total(array) : picked(array, detail),
  accumulate({ detail, shape }, { analysis, given: [array, terms, ...indices] }) {
    if (indices.length > 0) return analysis.merged(array, analysis.total(terms));
    const all =
      typeof array === "number" ? new Int32Array(sizeOf(shape)).fill(array) : array.slice();
    analysis.addTo(all, detail, terms);
    return all;
  },
  assemble({ detail, shape }, { analysis, given }) {
    const all = new Int32Array(sizeOf(shape));
    given.forEach((piece, k) => analysis.addTo(all, detail[k], piece));
    return all;
  },
  alias: (_, { given }) => given.at(-1)!,
  // A rule may mix its arguments in any way.
  custom: ({ detail }, { analysis, given }) =>
    given
      .slice(detail.values, detail.values + detail.arguments + detail.foreign)
      .reduce((all: Columns, input) => analysis.merged(all, analysis.total(input)), NONE),
};
