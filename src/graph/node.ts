/** The traced graph: immutable nodes that point only at their operands, so unused graphs are collected. */
import { sites } from "../support/sites.js";
import type { Details } from "./details.js";
import {
  type Kind,
  Op,
  type Operation,
  type StructureName,
  type StructureOperation,
} from "./operations.js";
import { checkRoom } from "./room.js";

export type Shape = readonly number[];
export type FloatArray = Float64Array | Float32Array;

/** An input of a program. */
export interface Variable {
  readonly name?: string;
  /** The value until one is written. For a whole array, the user's own storage. */
  readonly initial: number | FloatArray;
  /** The closed interval that every value must lie in. */
  readonly range?: readonly [number, number];
  /** For an element of a vector or a small tensor: what it is part of, and its place in that. */
  readonly element?: {
    readonly of: {
      readonly name?: string;
      readonly shape: Shape;
      readonly initial: ArrayLike<number>;
    };
    readonly index: number;
  };
  /** Marks state, which keeps its value from one run to the next. */
  readonly isState?: boolean;
  /** For state, the value that the next run starts from. */
  next?: Node;
  /** Marks an array that is the user's data, on which compiled functions run at once. */
  readonly isData?: boolean;
  /** Marks data that was written as plain numbers, which a smaller tensor would hold as constants. */
  readonly isLiteral?: boolean;
}

const NO_INPUTS: readonly Node[] = [];

let nextId = 0;

/** The free memory is looked at once in this many nodes. It is a power of two. */
const ROOM_INTERVAL = 2 ** 18;

/** The id that the next node will get. Every node made later has an id at least this large. */
export function upcomingId(): number {
  return nextId;
}

/**
 * One traced operation. A scalar operation has its operands in `a`, `b` and `c`; a structure (a
 * loop or an array operation) has them in `inputs`, and its settings in `detail`.
 */
export class Node {
  /** Grows with every node, so sorting by id puts operands before their users. */
  readonly id = nextId++;
  /** Scratch space for `Order`. */
  mark = -1;
  /** Where in a cell it was traced. Outside a notebook, nodes do not have this field at all. */
  declare readonly site?: number;

  constructor(
    readonly op: Operation,
    readonly kind: Kind,
    readonly a: Node | undefined,
    readonly b: Node | undefined,
    readonly c: Node | undefined,
  ) {
    if (sites.areTracked) this.site = sites.current;
    if ((nextId & (ROOM_INTERVAL - 1)) === 0) checkRoom();
  }

  // Most nodes are scalar operations, and are a quarter smaller for not storing these.
  get inputs(): readonly Node[] {
    return NO_INPUTS;
  }

  /** The shape of a whole array; undefined for a scalar. */
  get shape(): Shape | undefined {
    return undefined;
  }

  /** Everything that this node is computed from. */
  get operands(): readonly Node[] {
    const { a, b, c } = this;
    if (!a) return this.inputs;
    return c ? [a, b!, c] : b ? [a, b] : [a];
  }

  /** The value of a scalar constant, or undefined for any other node. */
  get constant(): number | undefined {
    return is(this, "constant") && !this.shape ? this.detail : undefined;
  }

  /** The description of an input, or undefined for any other node. */
  get variable(): Variable | undefined {
    return is(this, "variable") ? this.detail : undefined;
  }
}

/** A node that is not a scalar operation. It is a union, which the operation's name tells apart. */
export type Structure<N extends StructureName = StructureName> = {
  [Name in N]: Node & { readonly op: StructureOperation<Name>; readonly detail: Details[Name] };
}[N];

/** What one pass does with each structure. A new structure fails to compile until all have a row. */
export type StructureTable<Args extends unknown[], Result> = {
  readonly [N in StructureName]: (node: Structure<N>, ...args: Args) => Result;
};

export function is<N extends StructureName>(node: Node, name: N): node is Structure<N> {
  return node.op.name === name;
}

/** Calls a table's row for a node that is not a scalar operation. */
export function dispatch<Args extends unknown[], Result>(
  table: StructureTable<Args, Result>,
  node: Node,
  ...args: Args
): Result {
  const row = table[node.op.name as StructureName] as (node: Node, ...args: Args) => Result;
  return row(node, ...args);
}

class StructureNode extends Node {
  constructor(
    op: Operation,
    kind: Kind,
    readonly detail: unknown,
    private readonly sources: readonly Node[],
    private readonly extents: Shape | undefined,
  ) {
    super(op, kind, undefined, undefined, undefined);
  }

  override get inputs(): readonly Node[] {
    return this.sources;
  }

  override get shape(): Shape | undefined {
    return this.extents;
  }
}

export function structure<N extends StructureName>(
  op: StructureOperation<N>,
  kind: Kind,
  detail: Details[N],
  inputs?: readonly Node[],
  shape?: Shape,
): Node {
  return new StructureNode(op, kind, detail, inputs ?? NO_INPUTS, shape);
}

/** The same structure on other inputs. */
export function withInputs(node: Node, inputs: readonly Node[]): Node {
  return new StructureNode(node.op, node.kind, (node as Structure).detail, inputs, node.shape);
}

/** A constant. With a shape, it is an array that holds the value everywhere. */
export function constant(value: number, kind: Kind = "float", shape?: Shape): Node {
  return structure(Op.constant, kind, value, undefined, shape);
}

export function variableNode(variable: Variable, kind: Kind = "float", shape?: Shape): Node {
  return structure(Op.variable, kind, variable, undefined, shape);
}

/** The argument of a loop's body or of an elementwise function. */
export function parameter(kind: Kind, shape?: Shape): Node {
  return structure(Op.parameter, kind, undefined, undefined, shape);
}

/** The number of elements in an array of this shape; 1 for a scalar. */
export function sizeOf(shape: Shape | undefined): number {
  return shape ? shape.reduce((size, extent) => size * extent, 1) : 1;
}
