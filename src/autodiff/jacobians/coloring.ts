/** Sorts the columns of a Jacobian into colours. No row has two of one colour, so one sweep finds them all. */
import type { Sparsity } from "./sparsity.js";

/** The colours that a row has are the bits of an int. */
const MOST_COLORS = 32;

export interface Coloring {
  readonly count: number;
  readonly colors: Int32Array;
}

/**
 * Gives each column in turn the first colour that none of its rows has yet. Rows whose columns are
 * unknown have no say. Undefined if the colours run out.
 */
export function coloringOf(sparsity: Sparsity, columns: number): Coloring | undefined {
  const rowsOf = Array.from({ length: columns }, (): number[] => []);
  sparsity.forEach((own, row) => own?.forEach((column) => rowsOf[column].push(row)));
  const colorsOfRow = new Int32Array(sparsity.length);
  const colors = new Int32Array(columns);
  let count = 1;
  for (let column = 0; column < columns; column++) {
    const taken = rowsOf[column].reduce((all, row) => all | colorsOfRow[row], 0);
    let color = 0;
    while (color < MOST_COLORS && taken & (1 << color)) color++;
    if (color === MOST_COLORS) return undefined;
    for (const row of rowsOf[column]) colorsOfRow[row] |= 1 << color;
    colors[column] = color;
    count = Math.max(count, color + 1);
  }
  return { count, colors };
}
