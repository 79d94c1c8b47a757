/** `variable`: the inputs of a program. */
import { dense } from "../graph/layout.js";
import {
  type FloatArray,
  type Node,
  type Shape,
  type Variable,
  variableNode,
} from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { isFromMap, refuseExtra } from "./arguments.js";
import { elementsOfNested, isFloatArray, isList, type Nested, shapeOfNested } from "./nested.js";
import { Tensor } from "./tensor.js";
import { checkedShape, storageOf, UNROLL_LIMIT } from "./tensor-storage.js";
import { describe, formatShape } from "./traced.js";
import { type Bool, type Int, Value } from "./value.js";
import { Vector } from "./vector.js";

/** The settings of `variable` and `state`. */
export interface VariableOptions {
  /** What to call it in messages, drawings and exported C. */
  name?: string;
  /** The lowest and highest value it may take. `check` relies on it, and `writeValue` enforces it. */
  range?: readonly [low: number, high: number];
}

/** A variable's name, or its options. */
export type VariableSettings = string | VariableOptions;

export type Declaration = Omit<Variable, "initial">;

export function declarationOf(settings: VariableSettings = {}): Declaration {
  if (typeof settings === "string") return { name: settings };
  const { name, range, ...rest } = settings ?? { settings };
  if (
    Object.keys(rest).length > 0 ||
    typeof settings !== "object" ||
    typeof (name ?? "") !== "string"
  ) {
    throw new TypeError(
      `A variable takes a name or { name, range }, but got ${JSON.stringify(settings)}.`,
    );
  }
  if (range === undefined) return { name };
  if (
    Array.isArray(range) &&
    range.length === 2 &&
    range.every((end) => typeof end === "number") &&
    range[0] <= range[1]
  ) {
    return { name, range: [range[0], range[1]] };
  }
  throw new RangeError(`A range is [low, high] with low ≤ high, but got ${JSON.stringify(range)}.`);
}

/** The number to store for `value`, if such a variable can hold it. */
export function checkedValue(value: unknown, kind: Kind, { name, range }: Declaration): number {
  const fits =
    kind === "bool"
      ? typeof value === "boolean"
      : typeof value === "number" && (kind === "float" || (value | 0) === value);
  const number = Number(fits ? value : NaN);
  if (fits && (!range || (number >= range[0] && number <= range[1]))) return number;

  const subject = name === undefined ? `This ${kind} variable` : `The ${kind} variable "${name}"`;
  if (!fits) throw new TypeError(`${subject} cannot hold ${describe(value)}.`);
  throw new RangeError(`${subject} must lie in ${formatShape(range!)}, but got ${number}.`);
}

export function scalarVariable(initial: unknown, kind: Kind, declaration: Declaration): Node {
  const { name, range, element } = declaration;
  return variableNode(
    { name, range, element, initial: checkedValue(initial, kind, declaration) },
    kind,
  );
}

/** A float variable in the shape of `initial`. Its elements are named `name[i][j]`. */
export function floatVariable(
  initial: unknown,
  declaration: Declaration,
  unrollLimit = UNROLL_LIMIT,
): Value | Vector | Tensor {
  if (initial instanceof Tensor && initial.hasData)
    return wholeVariable(initial.data, initial.shape, declaration);
  if (isFloatArray(initial) && initial.length > 0)
    return wholeVariable(initial, [initial.length], declaration);
  if (!isList(initial)) return new Value(scalarVariable(initial, "float", declaration));
  const shape = checkedShape(shapeOfNested(initial));
  const elements = elementsOfNested(initial, shape);
  if (shape.length > 1 && elements.length > unrollLimit) {
    return wholeVariable(
      Float64Array.from(elements, (x) => checkedValue(x, "float", declaration)),
      shape,
      declaration,
    );
  }
  const { strides } = dense(shape);
  const nameOf = (i: number): string =>
    declaration.name +
    shape.map((extent, axis) => `[${Math.floor(i / strides[axis]) % extent}]`).join("");
  const of = { name: declaration.name, shape, initial: elements as number[] };
  const nodes = elements.map((x, index) =>
    scalarVariable(x, "float", {
      name: declaration.name && nameOf(index),
      range: declaration.range,
      element: { of, index },
    }),
  );
  return shape.length === 1 ? new Vector(nodes) : new Tensor({ shape, nodes });
}

export function wholeVariable(initial: FloatArray, shape: Shape, declaration: Declaration): Tensor {
  if (declaration.range) for (const x of initial) checkedValue(x, "float", declaration);
  return new Tensor(storageOf(variableNode({ ...declaration, initial }, "float", shape)));
}

/** An input that `writeValue` can change between runs, with no recompilation. */
export function variable(initial: number, settings?: VariableSettings): Value;
/** A vector of inputs. */
export function variable(initial: readonly number[], settings?: VariableSettings): Vector;
/** A tensor of inputs. A typed array, or a tensor that wraps one, is not copied. */
export function variable(
  initial: Nested<number> | Float64Array | Float32Array | Tensor,
  settings?: VariableSettings,
): Tensor;
export function variable(initial: unknown, settings?: VariableSettings): Value | Vector | Tensor {
  if (isFromMap(arguments)) return floatVariable(initial, {});
  refuseExtra("variable(initial, settings)", arguments, 2);
  return floatVariable(initial, declarationOf(settings));
}

/** A 32-bit integer input. */
variable.int = (initial: number, settings?: VariableSettings): Int =>
  new Value(scalarVariable(initial, "int", declarationOf(settings)));

/** A boolean input. */
variable.bool = (initial: boolean, name?: string): Bool =>
  new Value(scalarVariable(initial, "bool", declarationOf(name)));
