/** Leads `console` to the output of the running cell, in the words that Node would print. */
import { formatWithOptions, inspect } from "#inspect";
import type { StreamName } from "../../protocol/messages.js";

export function captureConsole(print: (name: StreamName, text: string) => void): void {
  const timers = new Map<string, number>();
  const counts = new Map<string, number>();
  let indent = "";
  const writer =
    (name: StreamName) =>
    (...values: unknown[]): void =>
      print(name, `${formatWithOptions({}, ...values).replace(/^/gm, indent)}\n`);
  const [log, warn] = [writer("stdout"), writer("stderr")];

  function timeLog(label = "default", ...values: unknown[]): void {
    const start = timers.get(label);
    if (start === undefined) warn(`There is no timer called ${label}.`);
    else log(`%s: ${(performance.now() - start).toFixed(3)}ms`, label, ...values);
  }

  function group(...values: unknown[]): void {
    if (values.length > 0) log(...values);
    indent += "  ";
  }

  Object.assign(console, {
    log,
    info: log,
    debug: log,
    table: (rows: unknown) => log(rows),
    dir: (value: unknown, options?: object) => log("%s", inspect(value, options)),
    warn,
    error: warn,
    trace: (...values: unknown[]) => warn("Trace:", ...values),
    assert(condition: unknown, ...values: unknown[]) {
      if (!condition) warn(`Assertion failed${values.length > 0 ? ":" : ""}`, ...values);
    },
    count(label = "default") {
      counts.set(label, (counts.get(label) ?? 0) + 1);
      log("%s: %d", label, counts.get(label));
    },
    countReset: (label = "default") => void counts.delete(label),
    time: (label = "default") => void timers.set(label, performance.now()),
    timeLog,
    timeEnd(label = "default") {
      timeLog(label);
      timers.delete(label);
    },
    group,
    groupCollapsed: group,
    groupEnd: () => void (indent = indent.slice(2)),
  });
}
