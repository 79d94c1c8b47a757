/** Asks the oracles that are written in Python. */
import { packagePath } from "../../src/support/node/package-root.js";
import { askPython } from "../support/python.js";

export function runOracle(script: string, request: unknown) {
  return askPython([packagePath("tests", "math", script)], request);
}

/** Each question is the name of a function of mpmath_oracle.py, and its arguments. */
export const ask = (questions: unknown[][]) => runOracle("mpmath_oracle.py", questions);

// JSON has no infinity, NaN or -0.
const encode = (numbers: number[]) =>
  Buffer.from(Float64Array.from(numbers).buffer).toString("base64");
const decode = (text: string) =>
  new Float64Array(Uint8Array.from(Buffer.from(text, "base64")).buffer);

/** For each trial and each of its lists of results, the largest error in ulp and where it is. */
export function worstErrors(
  trials: { name; precision; points: number[][]; results: number[][] }[],
) {
  const questions = trials.map(({ name, precision, points, results }) => {
    const operands = points[0].map((_, k) => encode(points.map((point) => point[k])));
    return ["errors", name, precision, operands, results.map(encode)];
  });
  return ask(questions).map((answer, trial) =>
    answer.map(decode).map((errors: Float64Array) => {
      const worst = errors.reduce((best, error, i) => (error > errors[best] ? i : best), 0);
      return { ulp: errors[worst], point: trials[trial].points[worst] };
    }),
  );
}
