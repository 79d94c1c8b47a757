/** The settings of a target, and their checks. */
import { architectureNamed, type ArchitectureName } from "../compiler/architectures/index.js";
import type { Processor } from "../compiler/architectures/architecture.js";
import type { CompileOptions } from "../compiler/compile.js";
import type { Precision } from "../graph/interpreter.js";
import { describe } from "../lang/traced.js";
import { hostArchitecture, loadAddon } from "./addon.js";

/** What to compile for. */
export interface TargetOptions {
  /**
   * The processor architecture, or "wasm32" for WebAssembly. By default, this machine's; or
   * WebAssembly where machine code cannot run, as in a browser.
   */
  arch?: ArchitectureName;
  /** The width of floats. By default "f64". */
  precision?: Precision;
  /** Allows regrouping, reciprocals and fused multiply-add, which change the last bits. */
  fastMath?: boolean;
  /**
   * The instruction set, such as "sse2", "avx", "avx2" or "avx512". By default, the best that this
   * machine runs, or the baseline of another architecture.
   */
  instructionSet?: string;
}

const OPTION_NAMES = ["arch", "precision", "fastMath", "instructionSet"];

/** @param others The names that the caller takes beside those of a target. */
export function checkOptionNames(options: unknown, others: readonly string[] = []): void {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(
      `The options must be an object, such as { precision: "f32" }, but got ${describe(options)}.`,
    );
  }
  const names = [...others, ...OPTION_NAMES];
  const unknown = Object.keys(options).find((key) => !names.includes(key));
  if (unknown) {
    throw new TypeError(`Unknown option "${unknown}". The options are ${names.join(", ")}.`);
  }
}

/** The options for machine code. */
export function resolveOptions(options: TargetOptions): CompileOptions {
  checkOptionNames(options);
  return resolveFor(architectureNamed(options.arch ?? hostArchitecture ?? "x86_64"), options);
}

export function resolveFor<P extends Processor>(
  architecture: P,
  options: TargetOptions,
): CompileOptions<P> {
  const { precision = "f64", fastMath = false } = options;
  const arch = architecture.name;
  const sets = architecture.instructionSets;
  const name =
    options.instructionSet ?? (arch === hostArchitecture ? hostInstructionSet() : undefined);
  const instructionSet = name
    ? sets.find((set) => set.name === name)
    : (sets.find((set) => set.scalar.precisions.includes(precision)) ?? sets[0]);
  if (!instructionSet) {
    const known = sets.map((set) => set.name).join(", ");
    throw new RangeError(`${arch} has no instruction set "${name}". Choose one of ${known}.`);
  }
  const { precisions } = instructionSet.scalar;
  if (!precisions.includes(precision)) {
    throw new RangeError(
      `${arch} (${instructionSet.name}) does not compute in ${JSON.stringify(precision)}. ` +
        `Choose ${precisions.join(" or ")}.`,
    );
  }
  return { architecture, instructionSet, precision, fastMath: Boolean(fastMath) };
}

function hostInstructionSet(): string | undefined {
  const addon = loadAddon();
  return addon instanceof Error ? undefined : addon.instructionSet;
}

/** Why code with these options cannot run in this process, if it cannot. */
export function whyNotHere({ architecture, instructionSet }: CompileOptions): string | undefined {
  if (architecture.name !== (hostArchitecture ?? "x86_64")) {
    return (
      `This machine cannot run ${architecture.name} code. Run it with emulate("${architecture.name}") ` +
      "or connect(), or export it with toObject()."
    );
  }
  const names = architecture.instructionSets.map((set) => set.name);
  const best = hostInstructionSet();
  if (!best || names.indexOf(instructionSet.name) <= names.indexOf(best)) return undefined;
  return `This processor lacks ${instructionSet.name}. The best instruction set that it runs is ${best}.`;
}
