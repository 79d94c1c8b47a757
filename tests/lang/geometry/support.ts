/** What the geometry, tape and range tests share: an outside oracle, and comparison of nested numbers. */
import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { PYTHON } from "../../support/tools.js";

/** Runs Python code that turns `data` into `result`. NumPy arrays come back as nested arrays. */
export function python(code: string, data: unknown) {
  const script = [
    "import json, sys",
    "data = json.load(sys.stdin)",
    code,
    "print(json.dumps(result, default=lambda x: x.tolist() if hasattr(x, 'tolist') else float(x)))",
  ].join("\n");
  const options = { input: JSON.stringify(data), encoding: "utf8", maxBuffer: 1 << 26 } as const;
  return JSON.parse(execFileSync(PYTHON, ["-c", script], options));
}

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
