/** The steps of a table. They work on one running value, `x`, and an array `v` of values for later. */
import type { InstructionName } from "../../compiler/instructions.js";

/** What the steps do that are not one call of an operation. The numbers after a step are `at[…]`. */
const ACTIONS = {
  GET: "x = v[at[0]]",
  KEEP: "v[at[0]] = x",
  CONSTANT: "x = *constants++",
  INPUT: "x = members[at[0]]",
  OUTPUT: "members[at[0]] = x",
  ADD: "x = x + v[at[0]]",
  SUB: "x = x - v[at[0]]",
  MUL: "x = x * v[at[0]]",
  DIV: "x = x / v[at[0]]",
  NEG: "x = -x",
  SUB_FROM: "x = v[at[0]] - x",
  DIV_INTO: "x = v[at[0]] / x",
  PRODUCT: "x = v[at[0]] * v[at[1]]",
  ADD_PRODUCT: "x = x + v[at[0]] * v[at[1]]",
  ADD_PRODUCTS: "for (int n = *at++; n > 0; n--, at += 2) x = x + v[at[0]] * v[at[1]]",
  SUB_PRODUCT: "x = x - v[at[0]] * v[at[1]]",
  SINCOS: "{ real sine; op_sincos(x, &sine, &v[at[0]]); x = sine; }",
};

export type Action = keyof typeof ACTIONS | Uppercase<InstructionName>;

export interface Step {
  readonly action: Action;
  readonly operands: readonly number[];
}

/** The C for an action in the loop's `switch`, which leaves `at` at the next step. */
export function caseOf({ action, operands }: Step): string {
  const cells = operands.map((_, k) => `v[at[${k}]]`);
  const work =
    ACTIONS[action as keyof typeof ACTIONS] ??
    `x = op_${action.toLowerCase()}(${["x", ...cells].join(", ")})`;
  const onward =
    operands.length > 0 && action !== "ADD_PRODUCTS" ? ` at += ${operands.length};` : "";
  return `case DO_${action}: ${work};${onward} break;`;
}

/** As many as fit on a line. */
const MOST_PRODUCTS = 8;

/** Joins the terms of each dot product into one step, which is shorter and quicker. */
export function withJoinedProducts(steps: readonly Step[]): Step[] {
  const joined: Step[] = [];
  for (let start = 0; start < steps.length;) {
    let end = start;
    while (steps[end]?.action === "ADD_PRODUCT" && end - start < MOST_PRODUCTS) end++;
    const factors = steps.slice(start, end).flatMap(({ operands }) => operands);
    joined.push(
      end - start > 1
        ? { action: "ADD_PRODUCTS", operands: [end - start, ...factors] }
        : steps[start],
    );
    start = Math.max(end, start + 1);
  }
  return joined;
}
