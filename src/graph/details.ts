/**
 * The structures: nodes that hold a value, or stand for a whole loop or array, so that a graph's size
 * depends on neither.
 *
 * | structure  | inputs                          | value                                  |
 * | ---------- | ------------------------------- | -------------------------------------- |
 * | loop       | first carries, then captures    | several: see `result`                  |
 * | branch     | a bool, then captures           | those of the side that is taken        |
 * | map        | arrays of one shape, or scalars | an array for each output               |
 * | result     | a loop, a branch or a map       | one of its values                      |
 * | view       | an array, then ints             | the elements in the window             |
 * | accumulate | an array, terms, then ints      | the array, combined with the terms     |
 * | assemble   | arrays and scalars              | an array made of those pieces          |
 * | matmul     | two matrices                    | their product                          |
 * | alias      | a value, and perhaps a custom   | that value                             |
 * | custom     | see `Custom`                    | none: it holds its aliases' derivative |
 *
 * `view` and `accumulate` are each other's transpose, which closes the set under derivatives.
 */
import type { Layout } from "./layout.js";
import type { Node, Shape, Variable } from "./node.js";

/** The settings that each structure has in its `detail`. */
export interface Details {
  constant: number;
  variable: Variable;
  parameter: undefined;
  loop: Loop;
  branch: Branch;
  map: Mapping;
  /** A position among the values. */
  result: number;
  view: Window;
  accumulate: Update;
  assemble: readonly Layout[];
  matmul: Marks;
  /** A position among the values of the custom. */
  alias: number;
  custom: Custom;
}

/** A function as a graph. It is closed: its only leaves are its parameters and its own constants. */
export interface Body {
  /** One for each input of the node that has this body. */
  readonly parameters: readonly Node[];
  readonly outputs: readonly Node[];
}

/**
 * The first `carried` outputs of a step are the first parameters of the next, and those of the last
 * step are the loop's first results. Each other output is collected along a new first axis.
 */
export interface Loop extends Body {
  /** The most steps that it takes: at least 1. */
  readonly count: number;
  readonly carried: number;
  /**
   * The position of a bool among the carries. No step is taken while that is false, and nothing may
   * read the rows that were not collected.
   */
  readonly running?: number;
}

/** What is computed if the condition holds, and what if not. Both give the same kinds and shapes. */
export type Branch = readonly [whenTrue: Body, whenFalse: Body];

/** A function on scalars, which is applied at every position of a shape. */
export interface Mapping extends Body {
  readonly shape: Shape;
}

/** An axis along which an int that is known only at run time moves a window. */
export interface Jump {
  readonly stride: number;
  /** The int is at least 0 and less than this. Whoever makes the node must see to that. */
  readonly extent: number;
}

/** A layout that the node's int inputs move. With an empty shape, it holds one scalar. */
export interface Window extends Layout {
  readonly jumps?: readonly Jump[];
}

/** What an element becomes when a term falls on it. With "set", at most one may. */
export type Combiner = "add" | "set" | "max" | "min";

export interface Update extends Window {
  readonly combiner: Combiner;
}

/** In which factors of a product −0 stands for an absent term, as it does for `meet`. */
export type Marks = readonly [left: boolean, right: boolean];

/**
 * A derivative that is given by a rule. The node's inputs are the values, then the arguments of the
 * function that gave them, then the foreign values, and last whatever else the rule reads.
 */
export interface Custom {
  readonly values: number;
  readonly arguments: number;
  /** How many floats the function read besides its arguments. The rule says nothing of them. */
  readonly foreign: number;
  /** Traces the tangents of the values. `inputs` are those behind the values. */
  rule(inputs: readonly Node[], tangents: readonly Node[], values: readonly Node[]): Node[];
  /** The same for every call of one function. */
  readonly owner: object;
  /** Whether the function's own operations have the same derivative, so that the rule only saves work. */
  readonly isOwnDerivative: boolean;
  /** Traces the values from the arguments once more, by operations that do have that derivative. */
  readonly standIn?: (args: readonly Node[]) => Node[];
  /** Whether the rule only picks elements of one tangent, so that an absent one stays absent. */
  readonly onlyPicks?: boolean;
}
