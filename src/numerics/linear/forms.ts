/** Reads the arguments of a matrix function, and gives its results the same form. */
import { jit } from "../../functions/jit.js";
import { isList, type Nested } from "../../lang/nested.js";
import { Tensor } from "../../lang/tensor.js";
import { isWhole, UNROLL_LIMIT } from "../../lang/tensor-storage.js";
import { tensor } from "../../lang/tensors.js";
import { describe, Traced } from "../../lang/traced.js";
import { mapTree, nodesOf, toPlain } from "../../lang/tree.js";
import type { Num } from "../../lang/value.js";
import type { Vector, VectorLike } from "../../lang/vector.js";
import { evaluate } from "../../runtime/evaluate.js";
import { asUnrolled, isSmall } from "../dense.js";
import { isMatrix, tensorOf } from "../matrix.js";
import { isPlain } from "../plain.js";

type Numbers = readonly number[] | readonly (readonly number[])[];

/** Tensors and vectors give the like, arrays give arrays, and numbers give numbers. */
export type Form<Arguments, IfTraced, IfPlain, IfMixed> = [Arguments] extends [Numbers]
  ? IfPlain
  : [Extract<Arguments, Traced>] extends [never]
    ? IfMixed
    : IfTraced;
export type MatrixResult<Arguments> = Form<Arguments, Tensor, number[][], Num[][]>;
export type VectorResult<Arguments> = Form<Arguments, Vector, number[], Num[]>;
export type Solution<A, B> = B extends Tensor
  ? Tensor
  : B extends VectorLike
    ? VectorResult<A | B>
    : MatrixResult<A | B>;

/** The work grows as the cube of a matrix's shorter side. */
const LARGEST_MATRIX = 2000;
/** Code for plain numbers is kept with its memory, so only up to this many of them. */
const LARGEST_KEPT = 4096;

export function checkedMatrix(given: unknown, caller: string): Tensor {
  const [rows, columns] = isMatrix(given)
    ? given instanceof Tensor
      ? given.shape
      : [(given as unknown[]).length, (given as unknown[][])[0].length]
    : [];
  if (Math.min(rows, columns) > LARGEST_MATRIX) {
    throw new RangeError(
      `${caller}() takes a matrix whose shorter side is at most ${LARGEST_MATRIX}, but got ${rows} × ${columns}.`,
    );
  }
  return tensorOf(given);
}

export function checkedSquare(given: unknown, caller: string): Tensor {
  const a = checkedMatrix(given, caller);
  if (a.shape[0] === a.shape[1]) return a;
  throw new RangeError(`${caller}() needs a square matrix, but got ${a.shape.join(" × ")}.`);
}

/** The right side of a system, which has one axis or two. */
export function checkedSide(given: unknown, a: Tensor, caller: string): Tensor {
  const isVector = given instanceof Traced ? given.shape.length === 1 : isList(given);
  if (!isVector && !isMatrix(given)) {
    throw new TypeError(
      `The right side of ${caller}() is a vector or a matrix, but got ${describe(given)}.`,
    );
  }
  const elements = ArrayBuffer.isView(given) ? Array.from(given as Float64Array) : given;
  const b = isMatrix(given) ? tensorOf(given) : tensor(elements as Num[]);
  if (b.shape[0] === a.shape[0]) return b;
  throw new RangeError(
    `${caller}() got a ${a.shape.join(" × ")} matrix, so the right side needs ` +
      `${a.shape[0]} rows, but it has ${b.shape[0]}.`,
  );
}

/** A function from tensors to traced values, as one whose results are in the form of `given`. */
export class MatrixFunction {
  private compiled: ((...args: Nested<number>[]) => unknown) | undefined = undefined;

  /** @param folds Whether tracing alone gives the result for a small matrix of numbers. */
  constructor(
    private readonly work: (...args: Tensor[]) => unknown,
    private readonly folds = false,
  ) {}

  /** @param tensors The checked form of each of `given`. */
  call<Result>(given: readonly unknown[], tensors: readonly Tensor[]): Result {
    if (isPlain(given)) return this.onNumbers(tensors) as Result;
    const isTraced = given.some((argument) => argument instanceof Traced);
    const keepsTensor = given[1] instanceof Tensor;
    const staysWhole = tensors.some(isWhole);
    return mapTree(this.work(...tensors), (part) => {
      if (!(part instanceof Tensor)) return part;
      if (!isTraced) return part.toArray();
      if (part.rank === 1 && !keepsTensor) return part.toVector();
      return staysWhole || part.size > UNROLL_LIMIT ? part : asUnrolled(part);
    }) as Result;
  }

  private onNumbers(tensors: readonly Tensor[]): unknown {
    if (tensors.some(({ size }) => size > LARGEST_KEPT)) return evaluate(this.work(...tensors));
    if (this.folds && tensors.every(({ shape }) => isSmall(shape)))
      return numbersIn(this.work(...tensors));
    this.compiled ??= jit((...parts: Tensor[]) => this.work(...parts.map((part) => tensor(part))));
    return this.compiled(...(tensors.map(numbersIn) as Nested<number>[]));
  }
}

/** The plain form of constants and of data. */
function numbersIn(tree: unknown): unknown {
  return toPlain(
    tree,
    nodesOf(tree).map((node) => node.constant ?? node.variable!.initial),
  );
}
