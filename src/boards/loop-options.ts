/** The settings of a periodic loop, and their checks. */
import type { Compiled } from "../compiler/compile.js";
import { elementBytes } from "../compiler/stencil-library.js";
import { describe } from "../lang/traced.js";
import { isRecord, mapTree, nodesOf } from "../lang/tree.js";
import type { RunnerInfo } from "./client.js";
import { u32, u8, WireDirection, WireKind } from "./protocol.js";

/** How to run a program periodically. */
export interface LoopOptions<Recorded = Record<string, unknown>> {
  /** The time from one tick to the next, in seconds. */
  period: number;
  /** Ends the loop after this many ticks. By default it runs until it is stopped. */
  ticks?: number;
  /** Outputs, variables and states to note after every tick, by name. See `recording()`. */
  record?: Recorded;
  /** How many of the latest ticks the recording holds. By default `ticks` up to 100,000, or 1,000. */
  history?: number;
  /** The variables that the board's inputs set before every tick, by the inputs' names. */
  inputs?: Record<string, unknown>;
  /** The values that the board's outputs get after every tick, by the outputs' names. */
  outputs?: Record<string, unknown>;
  /**
   * The real-time priority, from 1 to 99. With 0, the loop asks neither for priority nor for locked
   * memory. By default 49, just below Linux's interrupt threads, or 0 under `emulate`.
   */
  priority?: number;
}

export type LoopSettings = Required<
  Pick<LoopOptions, "period" | "record" | "history" | "priority">
> & {
  /** Infinity if the loop has no end. */
  readonly ticks: number;
  /** The slots of what is recorded. */
  readonly recordedSlots: number[];
  /** The arguments of a WIRE command for each input and output. */
  readonly wires: Uint8Array[][];
};

const OPTION_NAMES = ["period", "ticks", "record", "history", "inputs", "outputs", "priority"];
const LONGEST_PERIOD = 24 * 60 * 60;
const LONGEST_HISTORY = 10_000_000;

export function resolveLoopOptions(
  options: LoopOptions,
  compiled: Compiled,
  runner: RunnerInfo,
  defaultPriority: number,
): LoopSettings {
  if (!isRecord(options)) {
    throw new TypeError(
      `start() takes options such as { period: 0.001 }, but got ${describe(options)}.`,
    );
  }
  const unknown = Object.keys(options).find((key) => !OPTION_NAMES.includes(key));
  if (unknown) {
    throw new TypeError(`Unknown option "${unknown}". The options are ${OPTION_NAMES.join(", ")}.`);
  }
  const { period, ticks = Infinity, record = {}, priority = defaultPriority } = options;
  if (!(
    typeof period === "number" &&
    period >= runner.shortestPeriod &&
    period <= LONGEST_PERIOD
  )) {
    throw new RangeError(
      `On this runner the period must be from ${runner.shortestPeriod} to ${LONGEST_PERIOD} seconds, but got ${describe(period)}.`,
    );
  }
  if (ticks !== Infinity) checkWhole("ticks", ticks, 1, Number.MAX_SAFE_INTEGER);
  const { history = ticks === Infinity ? 1000 : Math.min(ticks, 100_000) } = options;
  checkWhole("history", history, 1, LONGEST_HISTORY);
  checkWhole("priority", priority, 0, 99);
  const recordedSlots = entriesOf("record", record).flatMap(([name, values]) =>
    slotsOf(`record.${name}`, values, compiled),
  );
  const wires = (["inputs", "outputs"] as const).flatMap((side) =>
    entriesOf(side, options[side] ?? {}).map((entry) => wireOf(side, entry, compiled, runner)),
  );
  // The caller may change its arrays and objects while the loop runs.
  const copy = mapTree(record, (leaf) => leaf) as Record<string, unknown>;
  return { period, ticks, record: copy, history, priority, recordedSlots, wires };
}

export function checkWhole(name: string, value: number, low: number, high: number): void {
  if (Number.isInteger(value) && value >= low && value <= high) return;
  const range = high === Number.MAX_SAFE_INTEGER ? `${low} or more` : `from ${low} to ${high}`;
  throw new RangeError(`"${name}" must be a whole number, ${range}, but got ${describe(value)}.`);
}

function entriesOf(option: string, value: unknown): [string, unknown][] {
  if (isRecord(value)) return Object.entries(value);
  throw new TypeError(
    `"${option}" takes values by name, such as { speed }, but got ${describe(value)}.`,
  );
}

function slotsOf(name: string, values: unknown, compiled: Compiled): number[] {
  return nodesOf(values).map((node) => {
    const slot = compiled.slots.get(node);
    if (slot !== undefined) return slot;
    if (node.shape) throw new TypeError(`${name} is a whole array. Name some of its elements.`);
    throw new Error(`The program does not keep ${name}. Pass it to compile() too.`);
  });
}

function wireOf(
  side: "inputs" | "outputs",
  [name, value]: [string, unknown],
  compiled: Compiled,
  runner: RunnerInfo,
): Uint8Array[] {
  const channel = runner[side].indexOf(name);
  if (channel < 0) {
    const advice = runner[side].length
      ? `Its ${side} are ${runner[side].join(", ")}.`
      : "Build a runner with hooks: see `patchlab runner --sources`.";
    throw new RangeError(`The board has no ${side.slice(0, -1)} "${name}". ${advice}`);
  }
  const nodes = nodesOf(value);
  if (nodes.length !== 1 || (side === "inputs" && !nodes[0].variable)) {
    const wanted = side === "inputs" ? "variable" : "value";
    throw new TypeError(`${side}.${name} must be a single ${wanted}, but got ${describe(value)}.`);
  }
  const [slot] = slotsOf(`${side}.${name}`, value, compiled);
  const width = elementBytes(compiled.options.precision);
  return [...[WireDirection[side], channel, WireKind[nodes[0].kind], width].map(u8), u32(slot)];
}
