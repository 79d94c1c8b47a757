/** `slider`: a number between two ends. */
import type { Json } from "../../src/support/host.js";
import {
  between,
  check,
  checkOptions,
  FINITE,
  FLAG,
  type Rule,
  TEXT,
} from "../../src/pictures/options.js";
import { describe, formatShape, Traced } from "../../src/lang/traced.js";
import type { Value } from "../../src/lang/value.js";
import { type Control, type ControlOptions, StandardControl, variablesOf } from "./controls.js";
import { widgetClass } from "./widget.js";

/** A slider has at least this many steps, unless it is given its own. */
const STEPS = 100;
const POSITIVE: Rule = ["a number above 0", (value) => Number.isFinite(value) && Number(value) > 0];

/** The settings of `slider`. */
export interface SliderOptions extends ControlOptions {
  /** Where it starts; by default, at its variable's value, or else in the middle. */
  readonly value?: number;
  /** The distance between two values; on a logarithmic slider, in powers of ten. */
  readonly step?: number;
  /** Spreads the powers of ten evenly. */
  readonly log?: boolean;
}

interface Track {
  readonly min: number;
  readonly max: number;
  readonly step: number;
  readonly log: boolean;
}

class Slider extends StandardControl<number> {
  readonly key = "value";

  constructor(
    private readonly track: Track,
    initial: number,
    label: string | undefined,
    variable?: Traced,
  ) {
    super(initial, label, variable);
  }

  get state(): Json {
    const { min, max, step, log } = this.track;
    const value = this.initial;
    if (log) {
      const ends = { min: Math.log10(min), max: Math.log10(max) };
      return { ...widgetClass("FloatLogSlider"), ...ends, step, value, readout_format: ".3~g" };
    }
    if (this.isWhole) return { ...widgetClass("IntSlider"), min, max, step, value };
    const decimals = Math.max(0, (step.toFixed(12).replace(/0+$/, "").split(".")[1] ?? "").length);
    const readout_format = step < 1e-6 || decimals > 6 ? ".4~g" : `.${decimals}f`;
    return { ...widgetClass("FloatSlider"), min, max, step, value, readout_format };
  }

  accept(setting: unknown): unknown {
    if (typeof setting !== "number") return undefined;
    const { min, max } = this.track;
    return Math.max(min, Math.min(max, this.isWhole ? Math.round(setting) : setting));
  }

  private get isWhole(): boolean {
    const { min, max, step, log } = this.track;
    return !log && [min, max, step, this.initial].every(Number.isInteger);
  }
}

/** A slider from `min` to `max`. With `{ step: 1 }` and whole ends, it gives whole numbers. */
export function slider(min: number, max: number, options?: SliderOptions): Control<number>;
/** A slider that is bound to a variable. */
export function slider(
  variable: Value,
  min: number,
  max: number,
  options?: SliderOptions,
): Control<number>;
/** A slider over the whole `range` of the variable that it is bound to. */
export function slider(variable: Value, options?: SliderOptions): Control<number>;
export function slider(...args: unknown[]): Control<number> {
  const [first, ...rest] = args;
  if (!(first instanceof Traced)) return sliderOf(args);
  if (first.shape.length > 0 || first.nodes[0].kind === "bool") {
    throw new TypeError(`A slider sets one number, but got ${describe(first)}.`);
  }
  const [{ range }] = variablesOf(first, "slider");
  if (typeof rest[0] === "number") return sliderOf(rest, first);
  if (range) return sliderOf([...range, rest[0]], first);
  throw new TypeError(
    "This variable has no range, so give its slider ends: slider(variable, 0, 1).",
  );
}

function sliderOf(args: readonly unknown[], variable?: Traced): Slider {
  const [min, max, options = {}] = args as [number, number, SliderOptions?];
  check(min, FINITE, "A slider's lower end");
  check(max, FINITE, "A slider's upper end");
  if (min >= max) throw new RangeError(`A slider needs min < max, but got ${min} and ${max}.`);
  checkOptions(options, { label: TEXT, value: between(min, max), step: POSITIVE, log: FLAG });
  const { log = false, label } = options;
  if (log) check(min, POSITIVE, "The lower end of a logarithmic slider");

  const node = variable?.nodes[0];
  const range = node?.variable?.range;
  if (range && (min < range[0] || max > range[1])) {
    throw new RangeError(
      `A slider from ${min} to ${max} leaves its variable's range, ${formatShape(range)}.`,
    );
  }
  const length = log ? Math.log10(max / min) : max - min;
  const fine = Number(`1e${Math.floor(Math.log10(length / STEPS))}`);
  const step = options.step ?? (node?.kind === "int" ? 1 : fine);
  if (node?.kind === "int" && (log || ![min, max, step].every(Number.isInteger))) {
    throw new RangeError("A slider for an int variable needs whole ends and a whole step.");
  }
  const middle = log ? Math.sqrt(min * max) : min + step * Math.floor(length / step / 2 + 1e-9);
  const value = options.value ?? node?.variable?.initial ?? Number(middle.toPrecision(15));
  check(value, between(min, max), "The value of a slider's variable");
  return new Slider({ min, max, step, log }, value as number, label, variable);
}
