/** What the thread that owns the sockets and the main thread, which runs cells, tell each other. */
import type { Origin } from "../cells/runtime/stack.js";
import type { Job, ShellOutput } from "../protocol/messages.js";
import type { Connection } from "./connection.js";

/** The global through which the inspector, used from the other thread, reaches the kernel. */
export const MAIN_THREAD = "__patchlabKernel";

export type ToServer =
  | ShellOutput
  | { kind: "script"; script: string; origin: Origin }
  | { kind: "ready" }
  | { kind: "interrupted"; round: number };

export type ToMain =
  | { kind: "job"; job: Job }
  | { kind: "input"; value: string }
  | { kind: "interrupt"; round: number; job?: Job }
  | { kind: "debugger"; isOn: boolean }
  | { kind: "breakpointsSet"; script: string }
  | { kind: "exit" };

export interface ServerData {
  readonly connection: Connection;
  /** One shared counter: the weight of the output that was posted and is not yet taken up. */
  readonly backlog: Int32Array;
  /** One shared number: the id of the last job that the user interrupted. */
  readonly interruptedJob: Int32Array;
  /** One shared flag: the request to terminate the running script is on its way. */
  readonly terminationSent: Int32Array;
}

/** Roughly the memory that an output holds while it waits between the threads. */
export function weightOf(output: ToServer): number {
  const overhead = 500;
  if (output.kind === "print") return overhead + output.printed.text.length;
  if (output.kind !== "publish") return 0;
  const { content } = output.message;
  return overhead + (typeof content === "string" ? content.length : 0);
}
