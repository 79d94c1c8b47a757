/** Checks the options of pictures when they are given, so that an error points at the user's line. */
import { describe } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import { isColor } from "./colors.js";
import { COLOR_MAPS } from "./scene.js";

/** What an option must be, in words, and the test for it. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];
export type Rules = Readonly<Record<string, Rule>>;

export const between = (least: number, greatest: number): Rule => [
  `a number from ${least} to ${greatest}`,
  (value) => typeof value === "number" && value >= least && value <= greatest,
];
export const whole = (least: number, greatest: number): Rule => [
  `a whole number from ${least} to ${greatest}`,
  (value) => Number.isInteger(value) && between(least, greatest)[1](value),
];
export const TEXT: Rule = ["a string", (value) => typeof value === "string"];
export const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
export const FINITE: Rule = ["a finite number", Number.isFinite];
const INTERVAL: Rule = [
  "two different finite numbers, [from, to]",
  (value) =>
    Array.isArray(value) &&
    value.length === 2 &&
    value.every(Number.isFinite) &&
    value[0] !== value[1],
];
const COLOR: Rule = ['a CSS colour, such as "red" or "#08f"', isColor];

export const STYLE: Rules = {
  color: COLOR,
  label: TEXT,
  thickness: between(0, 200),
  size: between(0, 200),
  dashed: FLAG,
  fill: FLAG,
  opacity: between(0, 1),
};

const FIGURE: Rules = {
  title: TEXT,
  x: INTERVAL,
  y: INTERVAL,
  width: between(160, 4000),
  height: between(120, 4000),
  axes: FLAG,
};
export const DRAWING: Rules = { ...FIGURE, xLabel: TEXT, yLabel: TEXT };
export const DRAWING_3D: Rules = { ...FIGURE, z: INTERVAL, azimuth: FINITE, elevation: FINITE };
export const PLOT: Rules = { ...DRAWING, logX: FLAG, logY: FLAG, equal: FLAG };

export const HEAT: Rules = {
  colors: [`one of ${COLOR_MAPS.join(", ")}`, (value) => COLOR_MAPS.some((name) => name === value)],
  range: INTERVAL,
  logColor: FLAG,
  levels: whole(2, 255),
  label: TEXT,
};

/** Returns `options` if every one is known and valid. */
export function checkOptions<T extends object>(options: T, rules: Rules): T {
  if (!isRecord(options)) {
    throw new TypeError(`Expected an object of options, but got ${describe(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(", ");
      throw new TypeError(`There is no option "${name}" here. The options are ${known}.`);
    }
    if (value !== undefined) check(value, rules[name], `The option ${name}`);
  }
  return options;
}

export function check(value: unknown, [expected, test]: Rule, what: string): void {
  if (test(value)) return;
  const short = Array.isArray(value) && value.length <= 4;
  const given = short ? `[${value.map(describe).join(", ")}]` : describe(value);
  throw new RangeError(`${what} must be ${expected}, but got ${given}.`);
}

/** A copy of those `options` that are set and that `rules` names. */
export function pick<T>(options: object, rules: Rules): T {
  const entries = Object.entries(options).filter(
    ([name, value]) => name in rules && value !== undefined,
  );
  return Object.fromEntries(
    entries.map(([name, value]) => [name, Array.isArray(value) ? [...value] : value]),
  ) as T;
}

/** Refuses an interval that a logarithmic scale cannot show. */
export function checkLogarithmic(interval: readonly number[] | undefined, name: string): void {
  if (!interval || interval.every((end) => end > 0)) return;
  throw new RangeError(
    `On a logarithmic scale the option ${name} must lie above 0, but got [${interval.join(", ")}].`,
  );
}
