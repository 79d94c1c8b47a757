/** `check` and `intervalOf`: what the ranges of the variables imply. */
import type { Precision } from "../graph/interpreter.js";
import { describe } from "../lang/traced.js";
import { isRecord, nodesOf } from "../lang/tree.js";
import { analyze } from "./analysis.js";
import { NOTHING, union } from "./bounds.js";
import { nameOf } from "./describe.js";
import { Interval } from "./interval.js";
import { Problem, RangeReport } from "./report.js";
import { Region } from "./steps.js";

/** The arithmetic that a range check is for. */
export interface RangeOptions {
  /** The width of floats. By default "f64". */
  precision?: Precision;
}

/**
 * Finds every division by zero, domain error and integer overflow that can reach these traced
 * values, for any values of the variables within their ranges. A variable with no range counts as
 * any finite number. The last argument may be options, such as `{ precision: "f32" }`.
 *
 * ```ts
 * const x = variable(1, { name: "x", range: [-1, 4] });
 * check(sqrt(x)).ok; // false
 * check(iif(x > 0, sqrt(x), 0)).ok; // true
 * ```
 */
export function check(...values: unknown[]): RangeReport {
  const last = values.at(-1);
  const hasOptions = isRecord(last) && Object.values(last).some((x) => typeof x === "string");
  const precision = precisionOf(hasOptions ? last : {});
  const nodes = nodesOf(hasOptions ? values.slice(0, -1) : values);
  if (nodes.length === 0) throw new TypeError("check() needs at least one traced value.");
  const program = Region.ofProgram(nodes, precision);
  const problems = analyze(program).map((hazard) => new Problem(hazard));
  const unranged = program.steps.filter(
    ({ node: { variable, kind } }) =>
      variable && !variable.range && !variable.isState && kind !== "bool",
  );
  return new RangeReport(problems, unranged.map(nameOf));
}

/**
 * An interval that holds every result of a traced value, for any values of the variables within
 * their ranges. For a vector, a tensor or an array, it holds all the elements. A bool is 0 or 1.
 */
export function intervalOf(value: unknown, options: RangeOptions = {}): Interval {
  const program = Region.ofProgram(nodesOf(value), precisionOf(options));
  analyze(program);
  return new Interval(program.outputs.map(({ bounds }) => bounds).reduce(union, NOTHING));
}

function precisionOf({ precision = "f64", ...rest }: RangeOptions): Precision {
  const [unknown] = Object.keys(rest);
  if (unknown) throw new TypeError(`Unknown option "${unknown}". The only option is precision.`);
  if (precision === "f64" || precision === "f32") return precision;
  throw new RangeError(`The precision is "f64" or "f32", but got ${describe(precision)}.`);
}
