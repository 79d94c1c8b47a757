/** `checkAnswer`: an exercise that marks itself. */
import { describe, Traced } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import { Quaternion } from "../numerics/index.js";
import { between, checkOptions, FLAG, TEXT } from "../pictures/options.js";
import { formatNumber } from "../pictures/picture.js";
import { evaluate } from "../runtime/evaluate.js";
import { Pose } from "./pose.js";

/** The settings of `checkAnswer`. */
export interface AnswerOptions {
  /** How far each number may be off; for a pose, in metres and in radians. By default 1e-6. */
  readonly tolerance?: number;
  /** What to say to someone whose answer is wrong or missing. */
  readonly hint?: string;
  /** Makes a missing answer an error too, as it should be when grading. */
  readonly required?: boolean;
}

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** An answer is missing if there is nothing in it but `undefined`. */
function isBlank(answer: unknown): boolean {
  return (
    answer === undefined || (Array.isArray(answer) && answer.length > 0 && answer.every(isBlank))
  );
}

/** Traced values become numbers. A quaternion becomes a pose, since q and −q are one rotation. */
function plain(value: unknown): unknown {
  if (value instanceof Quaternion) return evaluate(Pose.from([0, 0, 0], value));
  return value instanceof Traced ? evaluate(value) : value;
}

/** The first way in which an answer is wrong, in words that do not give the right one away. */
function faultOf(
  given: unknown,
  wanted: unknown,
  tolerance: number,
  place: string,
): string | undefined {
  const [answer, expected] = [plain(given), plain(wanted)];
  const mismatch = (kind: string): string =>
    `${place} should be ${kind}, but is ${describe(answer)}`;
  const offBy = (gap: number, unit = ""): string | undefined =>
    gap <= tolerance ? undefined : `${place} is off by ${formatNumber(gap, 2)}${unit}`;
  if (typeof expected === "number") {
    if (typeof answer !== "number" || Number.isNaN(answer)) return mismatch("a number");
    return offBy(answer === expected ? 0 : Math.abs(answer - expected));
  }
  if (expected instanceof Pose) {
    if (!(answer instanceof Pose))
      return mismatch(wanted instanceof Pose ? "a Pose" : "a Quaternion");
    return offBy(answer.distanceTo(expected), " m") ?? offBy(answer.angleTo(expected), " rad");
  }
  if (isList(expected)) {
    if (!isList(answer) || answer.length !== expected.length)
      return mismatch(`a list of ${expected.length}`);
    return Array.from(expected, (part, i) =>
      faultOf(answer[i], part, tolerance, `${place}[${i}]`),
    ).find(Boolean);
  }
  if (isRecord(expected)) {
    if (!isRecord(answer)) return mismatch(`an object with ${Object.keys(expected).join(", ")}`);
    return Object.entries(expected)
      .map(([key, part]) => faultOf(answer[key], part, tolerance, `${place}.${key}`))
      .find(Boolean);
  }
  return answer === expected ? undefined : `${place} should not be ${describe(answer)}`;
}

/**
 * Compares an answer with the right one: numbers, poses, rotations or flags, alone or in arrays and
 * objects. A wrong answer throws an error with the hint, which also fails `patchlab run`. One that
 * is still `undefined` only prints the hint.
 *
 * ```ts
 * checkAnswer("Exercise 1", reach, 3.8, { hint: "Stretch the arm out." });
 * ```
 */
export function checkAnswer(
  name: string,
  answer: unknown,
  expected: unknown,
  options: AnswerOptions = {},
): void {
  const rules = { tolerance: between(0, Number.MAX_VALUE), hint: TEXT, required: FLAG };
  const { tolerance = 1e-6, hint, required } = checkOptions(options, rules);
  if (typeof name !== "string" || isBlank(expected)) {
    throw new TypeError(
      "checkAnswer() takes the exercise's name, the answer, and the right answer.",
    );
  }
  const help = hint ? `\nHint: ${hint}` : "";
  if (isBlank(answer)) {
    if (required) throw new Error(`${name} has no answer.${help}`);
    return console.log(`○ ${name} has no answer yet.${help}`);
  }
  const fault = faultOf(answer, expected, tolerance, "answer");
  if (fault) throw new Error(`${name} is not right yet: ${fault}.${help}`);
  console.log(`✓ ${name} is right.`);
}
