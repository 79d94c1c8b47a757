/** Reads the arrays, tensors and traced values that pictures accept, and copies out their numbers. */
import { isList } from "../lang/nested.js";
import { Tensor } from "../lang/tensor.js";
import { describe, formatShape, Traced } from "../lang/traced.js";
import { evaluate } from "../runtime/evaluate.js";
import type { Columns, Grid } from "./scene.js";

/** A row of numbers: an array, a typed array, or a traced vector or tensor. */
export type Numbers = ArrayLike<number | Traced> | Traced;
/** `[x, y]`, or `[x, y, z]` in a 3D drawing. */
export type Point = Numbers;
/** Rows of numbers: nested arrays or a tensor. A list of points has one row a point. */
export type Rows = readonly Numbers[] | Traced;

/** A tensor over a typed array is read in place, with nothing to compile. */
function storageOf(data: unknown): ArrayLike<number> | undefined {
  return data instanceof Tensor && data.hasData ? data.data : undefined;
}

function holdsTraced(data: unknown): boolean {
  return data instanceof Traced || (Array.isArray(data) && data.some(holdsTraced));
}

/** `data` with its traced parts evaluated, all in one program. */
function plain(data: unknown): unknown {
  if (!holdsTraced(data)) return data;
  const unpacked = (part: unknown): unknown =>
    isList(part) ? Array.from(part, unpacked) : (part ?? NaN);
  return evaluate(unpacked(data));
}

/** The number of axes in `data`, judged by its first elements. */
export function rankOf(data: unknown): number {
  if (data instanceof Traced) return data.shape.length;
  return isList(data) ? 1 + rankOf(data[0]) : 0;
}

/** One number, traced or not. */
export function numberOf(data: unknown, what: string): number {
  const value = plain(data);
  if (typeof value === "number") return value;
  throw new TypeError(`${what} must be a number, but got ${describe(data)}.`);
}

/** A copy of a row of numbers, in which a missing element is NaN. */
export function numbersOf(data: unknown, what: string): Float64Array {
  const list = (rankOf(data) === 1 ? storageOf(data) : undefined) ?? plain(data);
  if (!isList(list)) {
    throw new TypeError(`${what} must be an array of numbers, but got ${describe(data)}.`);
  }
  if (list instanceof Float64Array || list instanceof Float32Array) return new Float64Array(list);
  const numbers = new Float64Array(list.length);
  for (let i = 0; i < list.length; i++) {
    const item = list[i] ?? NaN;
    if (typeof item !== "number" && typeof item !== "boolean" && typeof item !== "bigint") {
      throw new TypeError(`${what} must hold numbers, but element ${i} is ${describe(item)}.`);
    }
    numbers[i] = Number(item);
  }
  return numbers;
}

/** Rows of equal length. The result may share a tensor's storage. */
export function gridOf(data: unknown, what: string): Grid {
  const storage = storageOf(data);
  if (data instanceof Traced && data.shape.length !== 2) {
    throw new RangeError(`${what} must have two axes, but has shape ${formatShape(data.shape)}.`);
  }
  if (storage && data instanceof Traced) {
    return { rows: data.shape[0], columns: data.shape[1], values: storage };
  }
  const list = plain(data);
  if (!Array.isArray(list)) {
    throw new TypeError(`${what} must be nested arrays or a tensor, but got ${describe(data)}.`);
  }
  const rows = Array.from(list, (row, i) => numbersOf(row, `${what}, at index ${i},`));
  const columns = rows[0]?.length ?? 0;
  const values = new Float64Array(rows.length * columns);
  rows.forEach((row, i) => {
    if (row.length === columns) return values.set(row, i * columns);
    throw new RangeError(
      `${what} must have rows of one length, but row 0 has ${columns} numbers and row ${i} has ${row.length}.`,
    );
  });
  return { rows: rows.length, columns, values };
}

/** A list of points, as one column for each axis. */
export function columnsOf(points: unknown, dimensions: number, what: string): Columns {
  const form = dimensions === 2 ? "[x, y]" : "[x, y, z]";
  if (rankOf(points) === 1 && (points as ArrayLike<unknown>).length !== 0) {
    throw new TypeError(`${what} must be a list of points, [${form}, …], but got bare numbers.`);
  }
  const { rows, columns, values } = gridOf(points, what);
  if (rows > 0 && columns !== dimensions) {
    throw new RangeError(`${what} must have the form ${form}, but got ${columns} coordinates.`);
  }
  return Array.from({ length: dimensions }, (_, axis) => {
    const column = new Float64Array(rows);
    for (let i = 0; i < rows; i++) column[i] = values[i * dimensions + axis];
    return column;
  });
}
