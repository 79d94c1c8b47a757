/** Measures operations against mpmath, for the tests and for the table in docs/math.md. */
import { resultsOf } from "./operations.js";
import { ask, worstErrors } from "./oracle.js";
import { allKindsOfPoints, isOrdinary } from "./samples.js";

/** By operation, the worst error of each back end. mpmath has no signed zero, so it gets none. */
export function measureAccuracy(operations, precision, count) {
  const [hardAngles] = ask([["hardAngles", precision]]);
  const trials = Object.entries(operations).map(([name, operation]) => {
    const points = allKindsOfPoints(name, operation.length, precision, count).filter((point) =>
      point.every(isOrdinary),
    );
    if (["sin", "cos", "tan"].includes(name))
      points.push(...hardAngles.flatMap((x) => [[x], [-x]]));
    return { name, precision, points, results: resultsOf(operation, points, precision) };
  });
  return Object.fromEntries(worstErrors(trials).map((errors, i) => [trials[i].name, errors]));
}
