/** What the thread that owns the sockets and the main thread, which runs cells, tell each other. */
import type { Json } from "../../src/support/host.js";
import type { Connection } from "../node/connection.js";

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

export type ToServer =
  | { kind: "ready" }
  | { kind: "print"; printed: Printed }
  | { kind: "publish"; message: Outgoing }
  | { kind: "input"; prompt: string; password: boolean }
  | { kind: "done"; id: number; reply?: Json }
  | { kind: "interrupted"; round: number };

export type ToMain =
  | { kind: "job"; job: Job }
  | { kind: "input"; value: string }
  | { kind: "interrupt"; round: number; job?: Job }
  | { kind: "exit" };

export interface ServerData {
  readonly connection: Connection;
  /** One shared counter: the weight of the output that was posted and is not yet taken up. */
  readonly backlog: Int32Array;
  /** One shared number: the id of the last job that the user interrupted. */
  readonly interruptedJob: Int32Array;
}

/** Roughly the memory that an output holds while it waits between the threads. */
export function weightOf(output: ToServer): number {
  const overhead = 500;
  if (output.kind === "print") return overhead + output.printed.text.length;
  if (output.kind !== "publish") return 0;
  const { content } = output.message;
  return overhead + (typeof content === "string" ? content.length : 0);
}
