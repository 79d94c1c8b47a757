/** The options of a neighbourhood stencil, and their checks. */

/** For each axis, the lowest and the highest offset that the function reads. */
export type Neighborhood = readonly (readonly [low: number, high: number])[];

export const MODES = ["constant", "wrap", "nearest", "reflect"] as const;

export interface NeighborhoodOptions {
  /** By default it is inferred from the offsets, which must then be plain numbers. */
  neighborhood?: Neighborhood;
  /**
   * What happens at the border. With "constant", the default, a cell whose neighbourhood leaves the
   * array is `cval`. The others extend `a b c d`: "wrap" as `c d | a b c d | a b`, "nearest" as
   * `a a | a b c d | d d`, and "reflect" as `b a | a b c d | d c`.
   */
  mode?: (typeof MODES)[number];
  /** The value of border cells in mode "constant". By default 0. */
  cval?: number;
  /** The positions of the arguments that are indexed absolutely, and not from the current cell. */
  standardIndexing?: readonly number[];
}

export function checkNeighborhoodOptions({
  neighborhood,
  mode,
  cval,
  standardIndexing,
}: NeighborhoodOptions): void {
  const refuse = (name: string, rule: string, given: unknown): never => {
    throw new RangeError(`The option ${name} must be ${rule}, but got ${JSON.stringify(given)}.`);
  };
  const isInterval = (pair: unknown): boolean =>
    Array.isArray(pair) && pair.length === 2 && pair.every(Number.isInteger) && pair[0] <= pair[1];
  if (
    neighborhood !== undefined &&
    !(Array.isArray(neighborhood) && neighborhood.every(isInterval))
  ) {
    refuse("neighborhood", "a [low, high] pair of whole offsets for each axis", neighborhood);
  }
  if (mode !== undefined && !MODES.includes(mode))
    refuse("mode", `one of ${MODES.join(", ")}`, mode);
  if (cval !== undefined && typeof cval !== "number") refuse("cval", "a number", cval);
  const isPosition = (x: unknown): boolean => Number.isInteger(x) && (x as number) >= 0;
  if (
    standardIndexing !== undefined &&
    !(Array.isArray(standardIndexing) && standardIndexing.every(isPosition))
  ) {
    refuse("standardIndexing", "an array of argument positions, from 0", standardIndexing);
  }
}
