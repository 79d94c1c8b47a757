/** `interact`: shows a function's result, and shows it again whenever a control changes. */
import { notebookHost } from "../../src/support/host.js";
import { whenReady } from "../../src/pictures/picture.js";
import { describe } from "../../src/lang/traced.js";
import { isRecord, type Plain } from "../../src/lang/tree.js";
import { Target } from "../../src/target/target.js";
import { Control } from "./controls.js";
import { frameOf, isSpatial } from "./frame.js";
import {
  type Controls,
  copied,
  handlesOf,
  initialValues,
  Panel,
  type Show,
  type Values,
} from "./panel.js";

/** The present value of each control, by name. */
export type ValuesOf<C> = { [Name in keyof C]: C[Name] extends Control<infer T> ? T : never };

/** A `Target`, or one on another machine. */
export interface Runnable {
  writeValue(variables: never, values: never): unknown;
  run(): unknown;
}

/**
 * Shows controls, and below them what `view` returns for their values: a picture, text, or an array
 * of those side by side. Call a `jit` function in it to rerun compiled code.
 *
 * ```ts
 * interact({ k: slider(0, 5) }, ({ k }) => plot((x) => Math.sin(k * x), { x: [0, 6] }));
 * ```
 */
export function interact<C extends Controls>(
  controls: C,
  view: (values: ValuesOf<C>) => unknown,
): void;
/** On each change, writes the bound controls to `target` and runs it. `view` reads the results. */
export function interact<C extends Controls>(
  controls: C,
  target: Runnable,
  view: (values: ValuesOf<C>) => unknown,
): void;
/**
 * Compiles traced `outputs` once. On each change, writes the controls to the variables that they are
 * bound to, runs, and shows what `view` makes of the results; without it, the results themselves.
 *
 * ```ts
 * const a = variable(1);
 * interact({ a: slider(a, 0, 2) }, { y: sin(a) }, ({ y }) => `sin a = ${y}`);
 * ```
 */
export function interact<C extends Controls, const Outputs>(
  controls: C,
  outputs: Outputs,
  view?: (results: Plain<Outputs>, values: ValuesOf<C>) => unknown,
): void;
export function interact(controls: Controls, second: unknown, view?: unknown): void {
  checkControls(controls);
  const show =
    typeof second === "function"
      ? unbound(controls, second as Show)
      : bound(controls, second, view);
  const values = initialValues(controls);
  const handles = handlesOf(controls, values);
  // An error in the first frame is thrown from here, so that it fails the cell.
  const shown = show(copied(controls, values));
  const first = Promise.resolve(whenReady(shown, (result) => frameOf(result, handles)));
  const host = notebookHost();
  if (host) new Panel(host, controls, show, isSpatial(shown, handles)).display(first);
  else void first.then(({ text }) => console.log(text));
}

function checkControls(controls: unknown): void {
  if (!isRecord(controls) || Object.keys(controls).length === 0) {
    throw new TypeError(
      `interact() takes controls by name, such as { a: slider(0, 1) }, but got ${describe(controls)}.`,
    );
  }
  for (const [name, control] of Object.entries(controls)) {
    if (control instanceof Control) continue;
    throw new TypeError(
      `The control "${name}" must come from slider(), checkbox(), dropdown() or draggable(), but got ${describe(control)}.`,
    );
  }
}

function boundNames(controls: Controls): string[] {
  return Object.keys(controls).filter((name) => controls[name].variable);
}

function unbound(controls: Controls, view: Show): Show {
  const [name] = boundNames(controls);
  if (name === undefined) return view;
  throw new TypeError(
    `The control "${name}" is bound to a variable, so say what to run: interact(controls, outputs, view) or interact(controls, target, view).`,
  );
}

function isRunnable(value: unknown): value is Runnable {
  return typeof (value as Partial<Runnable> | undefined)?.writeValue === "function";
}

function bound(controls: Controls, outputs: unknown, view: unknown): Show {
  if (typeof view !== "function" && (view !== undefined || isRunnable(outputs))) {
    throw new TypeError(
      `interact() needs a function that says what to show, but got ${describe(view)}.`,
    );
  }
  const names = boundNames(controls);
  if (names.length === 0) {
    throw new TypeError(
      "No control is bound to a variable, so the program would never change. Pass the variable to its control: slider(a, 0, 1).",
    );
  }
  const variables = names.map((name) => controls[name].variable);
  const rerun = (target: Runnable, values: Values, then: () => unknown): unknown => {
    const written = target.writeValue(
      variables as never,
      names.map((name) => values[name]) as never,
    );
    return whenReady(
      whenReady(written, () => target.run()),
      then,
    );
  };
  if (isRunnable(outputs)) return (values) => rerun(outputs, values, () => view!(values));

  const target = new Target();
  target.compile(outputs);
  const present = view ?? ((results: unknown): unknown => results);
  return (values) => rerun(target, values, () => present(target.readValue(outputs), values));
}
