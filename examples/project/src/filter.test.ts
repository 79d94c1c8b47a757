import { evaluate, grad, variable } from "patchlab";
import { expect, it } from "vitest";
import { swing, track } from "./filter";

it("finds the pendulum", () => {
  const { truth, estimate } = track(0.5, 200);
  expect(estimate[0]).toBeCloseTo(truth[0], 3);
  expect(estimate[1]).toBeCloseTo(truth[1], 3);
});

it("is pulled back towards the middle", () => {
  const x = variable([0, 0]);
  const gained = swing(x)[1] - x[1];
  expect(evaluate(grad(gained, x))[0]).toBeCloseTo(-9.81 * 0.02);
});
