/** Elimination on small matrices, scalar by scalar and without branches. Constant zeros cost nothing. */
import { constant, type Node } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { apply } from "../../graph/simplify.js";
import { abs, add, div, eq, lt, mul, neg, select, sub, toNode } from "../../lang/scalar.js";
import { Tensor } from "../../lang/tensor.js";
import { Value } from "../../lang/value.js";
import { rowsOf } from "../matrix.js";

const matrixOf = (rows: Node[][]): Tensor =>
  new Tensor({ shape: [rows.length, rows[0].length], nodes: rows.flat() });

export function solveUnrolled(a: Tensor, b: Tensor): Tensor {
  const [size] = a.shape;
  const sides = rowsOf(b);
  const rows = rowsOf(a).map((row, i) => [...row, ...sides[i]]);
  for (let k = 0; k < size; k++) {
    raisePivot(rows, k);
    eliminateBelow(rows, k, rows[k][k]);
  }
  const x = rows.map((row) => row.slice(size));
  for (let i = size - 1; i >= 0; i--) {
    x[i] = x[i].map((rest, column) => {
      for (let k = i + 1; k < size; k++) rest = sub(rest, mul(rows[i][k], x[k][column]));
      return div(rest, rows[i][i]);
    });
  }
  return matrixOf(x);
}

export function choleskyUnrolled(a: Tensor): Tensor {
  const rows = rowsOf(a);
  rows.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < j; k++) row[j] = sub(row[j], mul(row[k], rows[j][k]));
      row[j] = j === i ? apply(Op.sqrt, row[j]) : div(row[j], rows[j][j]);
    }
    row.fill(constant(0), i + 1);
  });
  return matrixOf(rows);
}

/** The product of the pivots. Its derivatives are right only if none of them is near zero. */
export function determinantUnrolled(a: Tensor): Value {
  const rows = rowsOf(a);
  let product = constant(1);
  for (let k = 0; k < rows.length; k++) {
    for (const exchange of raisePivot(rows, k)) product = select(exchange, neg(product), product);
    product = mul(product, rows[k][k]);
    eliminateBelow(rows, k, select(eq(rows[k][k], 0), 1, rows[k][k]));
  }
  return new Value(product);
}

/** The schoolbook formula. It does not divide, so all its derivatives are right at every matrix. */
export function expandByMinors(a: Tensor): Value {
  const rows = rowsOf(a);
  const columns = rows.map((_, j) => j);
  // Each is the determinant of the columns in a bit set, over as many of the last rows.
  const minors = [constant(1)];
  for (let set = 1; set < 2 ** rows.length; set++) {
    const members = columns.filter((j) => set & (1 << j));
    const row = rows[rows.length - members.length];
    minors[set] = members.reduce(
      (sum, j, place) => (place % 2 ? sub : add)(sum, mul(row[j], minors[set ^ (1 << j)])),
      constant(0),
    );
  }
  return new Value(minors.at(-1)!);
}

/** Brings the largest entry of column k up to row k. Returns the condition of each exchange. */
function raisePivot(rows: Node[][], k: number): Node[] {
  const top = rows[k];
  return rows.slice(k + 1).map((row) => {
    const exchange = row[k].constant === 0 ? toNode(false) : lt(abs(top[k]), abs(row[k]));
    for (let j = k; j < row.length; j++) {
      [top[j], row[j]] = [select(exchange, row[j], top[j]), select(exchange, top[j], row[j])];
    }
    return exchange;
  });
}

function eliminateBelow(rows: Node[][], k: number, pivot: Node): void {
  for (const row of rows.slice(k + 1)) {
    if (row[k].constant === 0) continue;
    const factor = div(row[k], pivot);
    for (let j = k + 1; j < row.length; j++) row[j] = sub(row[j], mul(factor, rows[k][j]));
  }
}
