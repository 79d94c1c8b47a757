/** The traced graph: immutable nodes that point only at their operands, so unused graphs are collected. */
import { type Kind, Op, type Operation } from "./operations.js";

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
}

const NO_INPUTS: readonly Node[] = [];

let nextId = 0;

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

  constructor(
    readonly op: Operation,
    readonly kind: Kind,
    readonly a: Node | undefined,
    readonly b: Node | undefined,
    readonly c: Node | undefined,
  ) {}

  // Most nodes are scalar operations, and are a quarter smaller for not storing these.
  get detail(): unknown {
    return undefined;
  }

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
    return this.op === Op.constant && !this.shape ? (this.detail as number) : undefined;
  }

  /** The description of an input, or undefined for any other node. */
  get variable(): Variable | undefined {
    return this.op === Op.variable ? (this.detail as Variable) : undefined;
  }
}

class Structure extends Node {
  constructor(
    op: Operation,
    kind: Kind,
    private readonly settings: unknown,
    private readonly sources: readonly Node[],
    private readonly extents: Shape | undefined,
  ) {
    super(op, kind, undefined, undefined, undefined);
  }

  override get detail(): unknown {
    return this.settings;
  }

  override get inputs(): readonly Node[] {
    return this.sources;
  }

  override get shape(): Shape | undefined {
    return this.extents;
  }
}

/** A node that is not a scalar operation. */
export function structure(
  op: Operation,
  kind: Kind,
  detail: unknown,
  inputs?: readonly Node[],
  shape?: Shape,
): Node {
  return new Structure(op, kind, detail, inputs ?? NO_INPUTS, shape);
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
