/** What the server, which faces the front end, and the shell, which runs cells, tell each other. */
import type { Json } from "../../src/support/host.js";

export type Channel = "shell" | "control" | "stdin" | "iopub";

/**
 * A field by which an empty `execute_request` asks the kernel to wait, for so many seconds at most,
 * for the work that cells have left running. The same field of the reply is an `Ending`. Other
 * kernels ignore it.
 */
export const SETTLE = "patchlab_settle";

export interface Header extends Json {
  readonly msg_type: string;
}

export interface Request {
  readonly header: Header;
  readonly content: Json;
  readonly buffers: Uint8Array[];
}

/** A shell request, numbered so that a late answer is not taken for the next one's. */
export interface Job extends Request {
  readonly id: number;
}

export interface Outgoing {
  readonly type: string;
  readonly parent?: Header;
  /** An object, or its JSON text. */
  readonly content: Json | string;
  readonly metadata?: Json;
  readonly buffers?: readonly Uint8Array[];
}

export type StreamName = "stdout" | "stderr";

export interface Printed {
  readonly name: StreamName;
  readonly text: string;
  readonly parent?: Header;
}

export type ShellOutput =
  | { kind: "print"; printed: Printed }
  | { kind: "publish"; message: Outgoing }
  | { kind: "input"; prompt: string; password: boolean }
  | { kind: "done"; id: number; reply?: Json };
