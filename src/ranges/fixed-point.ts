/** Bounds that hold after any number of steps, for the carries of a long loop and for state. */
import { ANY_INT, between, type Bounds, covers, intersection, union } from "./bounds.js";
import type { Step } from "./steps.js";

export interface Recurrence {
  readonly carries: readonly Step[];
  readonly initial: readonly Bounds[];
  /** Takes one step from these bounds. */
  advance(bounds: readonly Bounds[]): readonly Bounds[];
  /** What else is known of a carry, given the step just taken. */
  limitOf(position: number): Bounds | undefined;
}

/** Bounds that settle this soon are not widened at all. */
const PLAIN_STEPS = 3;
const MOST_PATIENCE = 64;

/**
 * Widens the bounds until one more step stays inside them, and then takes further steps to narrow
 * them again. `passes` is roughly how many steps there is time for.
 */
export function fixedPoint(recurrence: Recurrence, passes: number): readonly Bounds[] {
  const { carries, initial, advance, limitOf } = recurrence;
  const patience = Math.min(MOST_PATIENCE, Math.floor(passes / 4));
  const changes = carries.map(() => 0);
  let bounds = initial;
  let next = advance(bounds);
  while (!coversAll(bounds, next)) {
    bounds = bounds.map((old, i) => {
      if (covers(old, next[i])) return old;
      const grown = union(old, next[i]);
      if (++changes[i] <= Math.min(PLAIN_STEPS, patience)) return grown;
      return widened(old, grown, carries[i], changes[i] > patience);
    });
    next = advance(bounds);
  }
  for (let pass = 0; pass < 2 + 4 * patience; pass++) {
    const narrower = bounds.map((old, i) =>
      intersection(intersection(old, union(initial[i], next[i])), limitOf(i) ?? old),
    );
    if (coversAll(narrower, bounds)) break;
    next = advance((bounds = narrower));
  }
  return bounds;
}

function coversAll(outer: readonly Bounds[], inner: readonly Bounds[]): boolean {
  return outer.every((bounds, i) => covers(bounds, inner[i]));
}

/** Moves each end that grew out to a landmark: 0, a power of two unless in haste, or the type's end. */
function widened(old: Bounds, grown: Bounds, { format, node }: Step, inHaste: boolean): Bounds {
  const outward = (end: number): number => {
    if (end <= 0) return 0;
    if (end > format.huge) return end;
    return Math.min(
      format.huge,
      inHaste ? Infinity : Math.max(end, 2 ** Math.ceil(Math.log2(end))),
    );
  };
  const wide = between(
    grown.low < old.low ? -outward(-grown.low) : grown.low,
    grown.high > old.high ? outward(grown.high) : grown.high,
    grown.nan,
    grown.gap < old.gap ? 0 : grown.gap,
  );
  if (node.kind === "float") return wide;
  return intersection(wide, node.kind === "int" ? ANY_INT : between(0, 1));
}
