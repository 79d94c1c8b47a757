/** Starts a runner, greets it, and settles what to compile for. */
import {
  ARCHITECTURES,
  architectureNamed,
  type ArchitectureName,
} from "../compiler/architectures/index.js";
import type { CompileOptions } from "../compiler/compile.js";
import { describe } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import { resolveOptions, type TargetOptions } from "../runtime/options.js";
import { Client, type RunnerInfo } from "./client.js";
import { RemoteTarget } from "./remote-target.js";
import { emulatedBoard, emulatedLinux, hostRunner, type Launch } from "./runners.js";

/** What to compile for under `emulate`, and how long to wait. */
export interface EmulateOptions extends Omit<TargetOptions, "arch"> {
  /** Seconds to wait for one answer of the runner before it counts as hung. By default 30. */
  timeout?: number;
}

/** How to reach a runner, and what to compile for it. */
export interface ConnectOptions extends EmulateOptions {
  /**
   * A program and its arguments, whose standard input and output lead to a runner. No shell is
   * involved. By default, a runner on this machine.
   */
  command?: readonly string[];
  /** Refuses a runner of any other architecture. */
  arch?: ArchitectureName;
}

const DEFAULT_TIMEOUT = 30;
const DEFAULT_PRIORITY = 49;
const EMULATE_OPTIONS = ["precision", "fastMath", "instructionSet", "timeout"];

export async function openCommand(options: ConnectOptions): Promise<RemoteTarget> {
  checkNames("connect", options, ["command", "arch", ...EMULATE_OPTIONS]);
  const { command, ...rest } = options;
  if (command === undefined) return open(hostRunner(), rest, DEFAULT_PRIORITY);
  if (!Array.isArray(command) || !command[0] || command.some((word) => typeof word !== "string")) {
    throw new TypeError(
      `The command must be an array of strings, such as ["ssh", "pi", "./patchlab-runner"], but got ${describe(command)}.`,
    );
  }
  return open({ command: [...command] }, rest, DEFAULT_PRIORITY);
}

export async function openEmulator(
  arch: ArchitectureName,
  options: EmulateOptions,
): Promise<RemoteTarget> {
  const { name } = architectureNamed(arch);
  checkNames("emulate", options, EMULATE_OPTIONS);
  // An emulator gains nothing from real-time priority, and could starve the machine with it.
  if (name !== "thumbv7em") return open(emulatedLinux(name), { ...options, arch }, 0);
  const { precision, instructionSet } = options;
  const wanted = resolveOptions({ arch, precision, instructionSet }).instructionSet;
  const board = wanted.scalar.precisions.includes("f64") ? "mps2-an500" : "mps2-an386";
  return open(emulatedBoard(board), { ...options, arch }, 0);
}

function checkNames(caller: string, options: unknown, names: string[]): void {
  const known = `The options are ${names.join(", ")}.`;
  if (!isRecord(options)) {
    throw new TypeError(
      `${caller}() takes an object of options, but got ${describe(options)}. ${known}`,
    );
  }
  const unknown = Object.keys(options).find((key) => !names.includes(key));
  if (unknown) throw new TypeError(`Unknown option "${unknown}". ${known}`);
}

async function open(
  launch: Launch,
  { timeout = DEFAULT_TIMEOUT, ...wanted }: Omit<ConnectOptions, "command">,
  priority: number,
): Promise<RemoteTarget> {
  if (!(typeof timeout === "number" && timeout > 0)) {
    throw new RangeError(
      `The timeout must be a positive number of seconds, but got ${describe(timeout)}.`,
    );
  }
  const client = await Client.open({ ...launch, timeout });
  try {
    return new RemoteTarget(client, optionsFor(client.info, wanted), priority);
  } catch (error) {
    await client.link.close();
    throw error;
  }
}

function optionsFor(runner: RunnerInfo, wanted: TargetOptions): CompileOptions {
  if (wanted.arch !== undefined && wanted.arch !== runner.architecture) {
    throw new Error(`The runner is on ${runner.architecture}, and not on ${wanted.arch}.`);
  }
  if (!Object.hasOwn(ARCHITECTURES, runner.architecture)) {
    throw new Error(
      `The runner's processor is ${JSON.stringify(runner.architecture)}, which runs none of the code that patchlab makes: ` +
        `${Object.keys(ARCHITECTURES).join(", ")}. docs/boards.md lists the processors that do.`,
    );
  }
  const names = architectureNamed(runner.architecture).instructionSets.map(({ name }) => name);
  // A later runner may name a set that is unknown here. Every processor runs the baseline.
  const best = Math.max(names.indexOf(runner.instructionSet), 0);
  const { instructionSet = names[best] } = wanted;
  if (names.indexOf(instructionSet) > best) {
    throw new RangeError(
      `The runner's processor lacks ${instructionSet}. The best instruction set that it runs is ${names[best]}.`,
    );
  }
  return resolveOptions({
    ...wanted,
    arch: runner.architecture as ArchitectureName,
    instructionSet,
  });
}
