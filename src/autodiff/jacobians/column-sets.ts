/** Small sets of a Jacobian's columns. A set is an int, so a typed array can hold one for each element. */

/** A position in the pool of its `ColumnSets`, or else `ANY`. */
export type ColumnSet = number;

export const NONE: ColumnSet = 0;
/** Stands for every column. It is never wrong, so it is the answer wherever a better one is too dear. */
export const ANY: ColumnSet = -1;

/** A larger set becomes `ANY`. */
export const MOST_COLUMNS = 32;

/** How many elements and members one analysis may visit. That takes about a tenth of a second. */
const BUDGET = 2 ** 24;

export class ColumnSets {
  /** Each set is its size and then its members, in rising order. The first is the empty one. */
  private pool = new Int32Array(4 * MOST_COLUMNS);
  private end = 1;
  private spent = 0;

  /** Counts some work, and tells whether it is within the budget. Once it is not, none ever is. */
  affords(work: number): boolean {
    return (this.spent += work) <= BUDGET;
  }

  only(column: number): ColumnSet {
    const set = this.opened();
    this.pool[set] = 1;
    this.pool[set + 1] = column;
    this.end += 2;
    return set;
  }

  /** It is `a` itself if `b` adds nothing. */
  union(a: ColumnSet, b: ColumnSet): ColumnSet {
    if (a === b || b === NONE) return a;
    if (a === NONE) return b;
    if (a === ANY || b === ANY || !this.affords(this.pool[a] + this.pool[b])) return ANY;
    const set = this.opened();
    const { pool } = this;
    const lastOfA = a + pool[a];
    const lastOfB = b + pool[b];
    let size = 0;
    for (let i = a + 1, j = b + 1; i <= lastOfA || j <= lastOfB;) {
      const takesA = j > lastOfB || (i <= lastOfA && pool[i] <= pool[j]);
      const member = takesA ? pool[i++] : pool[j++];
      if (size === 0 || member !== pool[set + size]) pool[set + ++size] = member;
    }
    if (size === pool[a]) return a;
    if (size === pool[b]) return b;
    if (size > MOST_COLUMNS) return ANY;
    pool[set] = size;
    this.end += size + 1;
    return set;
  }

  /** Undefined for `ANY`. */
  membersOf(set: ColumnSet): Int32Array | undefined {
    return set === ANY ? undefined : this.pool.subarray(set + 1, set + 1 + this.pool[set]);
  }

  /** The place for a new set, with room for the members of two. */
  private opened(): ColumnSet {
    if (this.end + 2 * MOST_COLUMNS >= this.pool.length) {
      const larger = new Int32Array(2 * this.pool.length);
      larger.set(this.pool);
      this.pool = larger;
    }
    return this.end;
  }
}
