/** What every traced thing has in common, and how an elementwise operation finds its result type. */
import type { Datum } from "../graph/interpreter.js";
import { is, type Node, type Shape, upcomingId } from "../graph/node.js";
import { aliasOf } from "../graph/structures.js";
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { INSPECT } from "../support/listing.js";
import type { Scalar, ScalarFunction } from "./scalar.js";

/** Shows the result of a traced value. That takes a compiler and a run, which the language lacks. */
export interface ValueViews {
  bundle(traced: Traced): MimeBundle;
  text(traced: Traced): string;
}

let views: ValueViews | undefined;

/** The one registry in the library. Each entry point that exports traced values calls it. */
export function showValuesWith(given: ValueViews): void {
  views = given;
}

/** A traced scalar, vector, tensor or quaternion: a recipe for a result, and not yet the result. */
export abstract class Traced<Plain = unknown> {
  /** Tells the notebook's type checker to resolve operators through this type's methods. */
  declare readonly "~traced": Plain;

  /**
   * When operands differ, the one with the highest precedence decides the result's type.
   * @hidden The declared types of the operators need it, but users do not.
   */
  abstract get precedence(): number;

  /** The extent along each axis; empty for a scalar. */
  abstract get shape(): Shape;

  /** The graph nodes behind this, in row-major order. @internal */
  abstract get nodes(): readonly Node[];

  /** Something of the same type and shape, over other nodes. @internal */
  abstract withNodes(nodes: readonly Node[]): Traced<Plain>;

  /** The plain form, given what `nodes` evaluated to. @internal */
  abstract toPlain(data: readonly Datum[]): Plain;

  /** Applies `fn` element by element to `operands`, of which this is one. @internal */
  abstract combine(fn: ScalarFunction, operands: readonly unknown[]): Traced;

  /** The numbers of one that stands for plain data, as a pose may. `jit` takes them as inputs. @internal */
  get numbers(): number[] | undefined {
    return undefined;
  }

  /** Writes the plain form, where it should not look like an array. @internal */
  format?(plain: Plain): string;

  /** Shows the result, computed from the initial values of the variables. */
  [DISPLAY](): MimeBundle {
    return views?.bundle(this) ?? { "text/plain": `<${this.toString()}>` };
  }

  /** @internal */
  [INSPECT](): string {
    return views?.text(this) ?? `<${this.toString()}>`;
  }

  /** Keeps the graph's insides out of what users store. @internal */
  toJSON(): never {
    throw new TypeError(
      `A ${this.toString()} has no numbers to put in JSON yet. Get them with evaluate().`,
    );
  }

  /** Always throws for a number, since a traced value has none until its program has run. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new TypeError(
      `A ${this.toString()} has no number yet. Compute with its methods (add, mul, …) and with ` +
        "patchlab's math functions, or get its result with evaluate().",
    );
  }
}

/**
 * A result as a node of its own. `x * 1` simplifies to `x`, but it must not be `x`: a derivative in
 * the one would count the uses of the other, and reading it would give a state's updated value.
 *
 * @param oldestId The id of the first node that the operation could have made.
 */
export function fresh(node: Node, oldestId: number): Node {
  return node.id >= oldestId || is(node, "constant") ? node : aliasOf(node);
}

/** What a function on nodes gives, as a node of its own. */
export function freshly(make: () => Node): Node {
  const oldestId = upcomingId();
  return fresh(make(), oldestId);
}

/** Applies a scalar function to operands of any traced type, in their order. */
export function elementwise(fn: ScalarFunction, ...operands: unknown[]): unknown {
  let leader: Traced | undefined;
  for (const operand of operands) {
    if (!(operand instanceof Traced)) continue;
    if (!leader || operand.precedence > leader.precedence) leader = operand;
  }
  if (leader) return leader.combine(fn, operands);
  const { kind, constant } = fn(...operands.map(toScalar));
  return kind === "bool" ? constant === 1 : constant;
}

/** The scalar in an operand, which must be a number, a boolean or a `Value`. */
export function toScalar(operand: unknown): Scalar {
  if (typeof operand === "number" || typeof operand === "boolean") return operand;
  if (operand instanceof Traced && operand.shape.length === 0) return operand.nodes[0];
  const hint = Array.isArray(operand)
    ? " Wrap an array in vector() or tensor()."
    : typedArrayHint(operand);
  throw new TypeError(`Expected a number or a traced value, but got ${describe(operand)}.${hint}`);
}

/** What to add to an error about a value, if it is a typed array. */
export function typedArrayHint(value: unknown): string {
  return ArrayBuffer.isView(value) ? " Wrap a typed array in tensor()." : "";
}

/** Names a value in an error message. */
export function describe(value: unknown): string {
  if (value instanceof Traced) return `a ${value.toString()}`;
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  if (typeof value === "string") return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === "bigint") return `the bigint ${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  const name = value.constructor?.name ?? "Object";
  return name === "Object" ? "an object" : `an instance of ${name}`;
}

export function formatShape(shape: Shape): string {
  return `[${shape.join(", ")}]`;
}

export function isRecord(tree: unknown): tree is Record<string, unknown> {
  if (typeof tree !== "object" || tree === null) return false;
  // Objects from another realm have another Object.prototype, so compare depth and not identity.
  const prototype: unknown = Object.getPrototypeOf(tree);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
