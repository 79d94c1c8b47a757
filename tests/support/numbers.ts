/** Makes lists of numbers, and compares nested ones. */
import { expect } from "vitest";

/** Nested numbers of one structure, each within `tolerance` times the larger of itself and `floor`. */
export function expectClose(actual, expected, tolerance = 1e-12, floor = 1, path = "result") {
  if (typeof expected === "number") {
    const limit = tolerance * Math.max(floor, Math.abs(expected));
    expect(Math.abs(actual - expected), `${path}: ${actual} for ${expected}`).toBeLessThanOrEqual(
      limit,
    );
    return;
  }
  expect(Object.keys(actual).sort(), path).toEqual(Object.keys(expected).sort());
  for (const key of Object.keys(expected)) {
    expectClose(actual[key], expected[key], tolerance, floor, `${path}.${key}`);
  }
}

export const listOf = (length, item) => Array.from({ length }, (_, i) => item(i));
export const randomList = (random, length) => listOf(length, () => random.between(-2, 2));
