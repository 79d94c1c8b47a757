/** Sends requests to the kernel in a worker, for a live page and for its rehearsal. */
import type { Json } from "../../src/support/host.js";
import type { Outgoing } from "../protocol/messages.js";
import type { FromWorker, PlannedCell, ToWorker } from "./contract.js";

/** A message from the kernel. */
export interface Received extends Outgoing {
  readonly content: Json;
}

export type Listener = (message: Received) => void;

interface Pending {
  reply?: Json;
  readonly resolve: (reply: Json) => void;
  readonly reject: (error: Error) => void;
}

export class WorkerClient {
  /** These hear every message on iopub. */
  readonly listeners = new Set<Listener>();
  readonly #pending = new Map<string, Pending>();
  /** A cell's timers may write to its output long after its reply. */
  readonly #ownListeners = new Map<string, Listener>();
  #count = 0;
  #failure: Error | undefined;

  constructor(private readonly post: (message: ToWorker) => void) {}

  /** Gives the reply, once the kernel is idle again. `listener` hears what the request causes. */
  request(
    type: string,
    content: Json,
    listener?: Listener,
    buffers: Uint8Array[] = [],
  ): Promise<Json> {
    if (this.#failure) return Promise.reject(this.#failure);
    const header = { msg_type: type, msg_id: String(++this.#count) };
    if (listener) this.#ownListeners.set(header.msg_id, listener);
    this.post({ kind: "message", channel: "shell", message: { header, content, buffers } });
    return new Promise((resolve, reject) => this.#pending.set(header.msg_id, { resolve, reject }));
  }

  execute({ source }: PlannedCell, listener?: Listener): Promise<Json> {
    return this.request("execute_request", { code: source, stop_on_error: false }, listener);
  }

  receive(received: FromWorker): void {
    if (received.kind === "broken") return this.fail(new Error(received.reason));
    if (received.kind !== "message") return;
    const message = received.message as Received;
    const id = String(message.parent?.msg_id);
    const pending = this.#pending.get(id);
    if (received.channel === "shell" && pending) pending.reply = message.content;
    if (received.channel !== "iopub") return;
    for (const listener of this.listeners) listener(message);
    this.#ownListeners.get(id)?.(message);
    if (message.content.execution_state !== "idle") return;
    if (message.parent?.msg_type !== "execute_request") this.#ownListeners.delete(id);
    this.#pending.delete(id);
    pending?.resolve(pending.reply ?? {});
  }

  /** Rejects the open requests, and all later ones. */
  fail(error: Error): void {
    this.#failure ??= error;
    for (const { reject } of this.#pending.values()) reject(error);
    this.#pending.clear();
  }
}
