/** What `check` found, and how it shows itself. */
import { Listing, type Part } from "../support/listing.js";
import type { Cell } from "../support/table-cells.js";
import type { Column } from "../support/table.js";
import { expressionOf, variablesBehind } from "./describe.js";
import type { Hazard, ProblemKind } from "./hazards.js";
import { Interval } from "./interval.js";

/** One operation that can go wrong. */
export class Problem {
  /** What can happen. */
  readonly kind: ProblemKind;
  /** The operation, with the last few that lead to it, such as `1 / (x - 1)`. */
  readonly expression: string;
  /** Why, such as "the divisor can be 0". */
  readonly reason: string;
  /** What the divisor, the argument or the overflowing result can be. */
  readonly interval: Interval;
  readonly #hazard: Hazard;

  /** @internal */
  constructor(hazard: Hazard) {
    this.#hazard = hazard;
    this.kind = hazard.kind;
    this.expression = expressionOf(hazard.step);
    this.reason = hazard.reason;
    this.interval = new Interval(hazard.bounds);
  }

  /** The names of the variables that the operands at fault depend on. */
  get variables(): string[] {
    return variablesBehind(this.#hazard.culprits);
  }

  /** Its fields, as plain data. */
  toJSON(): object {
    return { ...this, variables: this.variables };
  }
}

/** The result of `check`. It displays as a table. */
export class RangeReport extends Listing {
  /** Everything that can go wrong, in the order of computation. */
  readonly problems: readonly Problem[];
  /** The names of the variables that have no range, and so counted as any finite number. */
  readonly unranged: readonly string[];

  /** @internal */
  constructor(problems: readonly Problem[], unranged: readonly string[]) {
    super();
    this.problems = problems;
    this.unranged = unranged;
  }

  /** Whether nothing can go wrong. */
  get ok(): boolean {
    return this.problems.length === 0;
  }

  protected parts(): Part[] {
    const { ok, problems, unranged } = this;
    const rows = problems.slice(0, MOST_ROWS).map(rowOf);
    const parts: Part[] = ok
      ? [{ text: "No division by zero, domain error or integer overflow can happen." }]
      : [{ table: { columns: COLUMNS, rows, search: { total: rows.length, more: () => [] } } }];
    if (problems.length > rows.length) {
      parts.push({ note: `${problems.length - rows.length} more are in .problems.` });
    }
    if (unranged.length > 0) {
      parts.push({
        note: `With no range, and so taken as any finite number: ${listOf(unranged)}.`,
      });
    }
    return parts;
  }
}

const MOST_ROWS = 50;
const MOST_NAMES = 8;
const COLUMNS: readonly Column[] = [
  { title: "problem" },
  { title: "where", kind: "name" },
  { title: "why", kind: "prose" },
  { title: "its values", hint: "What the divisor, the argument or the result can be" },
  { title: "variables", kind: "name" },
];

function rowOf({ kind, expression, reason, interval, variables }: Problem): Cell[] {
  return [
    [{ text: kind, style: "problem" }],
    expression,
    reason,
    String(interval),
    listOf(variables),
  ];
}

function listOf(names: readonly string[]): string {
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
  return names.slice(0, MOST_NAMES).join(", ") + more;
}
