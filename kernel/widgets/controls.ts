/** What a control is, and the two simplest: `checkbox` and `dropdown`. */
import { inspect } from "#inspect";
import type { Json } from "../../src/support/host.js";
import { check, checkOptions, FLAG, type Rule, TEXT } from "../../src/pictures/options.js";
import type { Variable } from "../../src/graph/node.js";
import { describe, Traced } from "../../src/lang/traced.js";
import { isRecord } from "../../src/lang/tree.js";
import type { Bool } from "../../src/lang/value.js";
import { widgetClass } from "./widget.js";

const MAX_CHOICES = 10_000;

/** The settings of `checkbox` and `dropdown`. */
export interface ControlOptions {
  /** What to write beside the control; by default, its name in `interact`. */
  readonly label?: string;
}

/** An input for `interact` that gives values of type `T`. */
export abstract class Control<T = unknown> {
  /** The value that it starts from. */
  readonly initial: T;
  /** @internal */
  readonly label: string | undefined;
  /** The variable that each new value is written to, if it is bound to one. @internal */
  readonly variable: Traced | undefined;

  /** @internal */
  constructor(initial: T, label: string | undefined, variable?: Traced) {
    this.initial = initial;
    this.label = label;
    this.variable = variable;
  }
}

/** A control that is one of the standard widgets. */
export abstract class StandardControl<T = unknown> extends Control<T> {
  /** The widget's first state. */
  abstract get state(): Json;
  /** The key of the state that the user changes. */
  abstract get key(): string;
  /** The nearest setting to one from the front end that is allowed; undefined if none is. */
  abstract accept(setting: unknown): unknown;

  valueFor(setting: unknown): T {
    return setting as T;
  }
}

/** The variables in something that a control is to be bound to. */
export function variablesOf(value: Traced, control: string): Variable[] {
  const variables = value.nodes.map((node) => (node.shape ? undefined : node.variable));
  if (variables.every((variable) => variable !== undefined)) return variables;
  throw new TypeError(
    `${control}() can only be bound to what variable() gave, but got ${describe(value)} that is not one.`,
  );
}

class Checkbox extends StandardControl<boolean> {
  readonly key = "value";

  get state(): Json {
    return { ...widgetClass("Checkbox"), value: this.initial };
  }

  accept(setting: unknown): unknown {
    return typeof setting === "boolean" ? setting : undefined;
  }
}

/** A box to tick. Given a `variable.bool`, it is bound to that. */
export function checkbox(
  initial: boolean | Bool = false,
  options: ControlOptions = {},
): Control<boolean> {
  const { label } = checkOptions(options, { label: TEXT });
  if (initial instanceof Traced && initial.kind === "bool") {
    return new Checkbox(variablesOf(initial, "checkbox")[0].initial === 1, label, initial);
  }
  check(initial, FLAG, "A checkbox's value");
  return new Checkbox(initial as boolean, label);
}

class Dropdown<T> extends StandardControl<T> {
  readonly key = "index";

  constructor(
    private readonly choices: readonly (readonly [name: string, value: T])[],
    private readonly index: number,
    label: string | undefined,
  ) {
    super(choices[index][1], label);
  }

  get state(): Json {
    const names = this.choices.map(([name]) => name);
    return { ...widgetClass("Dropdown"), _options_labels: names, index: this.index };
  }

  accept(setting: unknown): unknown {
    return Number.isInteger(setting) && (setting as number) in this.choices ? setting : undefined;
  }

  override valueFor(setting: unknown): T {
    return this.choices[setting as number][1];
  }
}

/** A menu. The choices are a list, or an object that names them: `{ gentle: 0.1, bold: 0.5 }`. */
export function dropdown<const T>(
  choices: readonly T[] | Readonly<Record<string, T>>,
  options: ControlOptions & { readonly value?: NoInfer<T> } = {},
): Control<T> {
  const nameOf = (choice: T): string => (typeof choice === "string" ? choice : inspect(choice));
  const entries: (readonly [string, T])[] = Array.isArray(choices)
    ? choices.map((choice: T) => [nameOf(choice), choice])
    : Object.entries(isRecord(choices) ? choices : {});
  if (entries.length === 0 || entries.length > MAX_CHOICES) {
    throw new RangeError(
      `A dropdown needs 1 to ${MAX_CHOICES} choices, but got ${describe(choices)}.`,
    );
  }
  const indexOf = (value: unknown): number => entries.findIndex(([, choice]) => choice === value);
  const amongThem: Rule = ["one of the choices", (value) => indexOf(value) >= 0];
  const { label, value } = checkOptions(options, { label: TEXT, value: amongThem });
  return new Dropdown(entries, value === undefined ? 0 : indexOf(value), label);
}
