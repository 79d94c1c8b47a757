/** Comms: the two-way channels that widgets use. */
import type { Comm, Json } from "../../src/support/host.js";
import type { Outbox } from "./outbox.js";
import type { Request } from "./messages.js";

type MessageHandler = Parameters<Comm["onMessage"]>[0];
type Acceptor = (comm: Comm, data: Json, buffers: Uint8Array[]) => unknown;

interface Endpoint {
  readonly target: string;
  readonly onMessage: MessageHandler[];
  readonly onClose: (() => void)[];
}

export class Comms {
  readonly #open = new Map<string, Endpoint>();
  readonly #targets = new Map<string, Acceptor>();

  constructor(private readonly outbox: Outbox) {}

  open(target: string, data: Json, metadata?: Json, buffers?: readonly Uint8Array[]): Comm {
    const id = crypto.randomUUID().replaceAll("-", "");
    const content = { comm_id: id, target_name: target, data };
    this.outbox.publish("comm_open", content, { metadata, buffers });
    return this.#create(id, target);
  }

  registerTarget(target: string, accept: Acceptor): void {
    this.#targets.set(target, accept);
  }

  /** The open comms, as a `comm_info_reply` lists them. */
  list(targetName: unknown): Json {
    const chosen = [...this.#open].filter(([, { target }]) => !targetName || target === targetName);
    return Object.fromEntries(chosen.map(([id, { target }]) => [id, { target_name: target }]));
  }

  /** Handles a `comm_open`, `comm_msg` or `comm_close` from the front end. */
  async receive({ header, content, buffers }: Request): Promise<void> {
    const id = String(content.comm_id);
    const data = (content.data ?? {}) as Json;
    if (header.msg_type === "comm_open") {
      return this.#accept(id, String(content.target_name), data, buffers);
    }
    const endpoint = this.#open.get(id);
    if (!endpoint) return;
    if (header.msg_type === "comm_close") {
      this.#open.delete(id);
      for (const handler of endpoint.onClose) handler();
    } else {
      for (const handler of endpoint.onMessage) await handler(data, buffers);
    }
  }

  async #accept(id: string, target: string, data: Json, buffers: Uint8Array[]): Promise<void> {
    const comm = this.#create(id, target);
    const accept = this.#targets.get(target);
    if (!accept) return comm.close();
    try {
      await accept(comm, data, buffers);
    } catch (error) {
      comm.close();
      throw error;
    }
  }

  #create(id: string, target: string): Comm {
    const endpoint: Endpoint = { target, onMessage: [], onClose: [] };
    this.#open.set(id, endpoint);
    return {
      id,
      send: (data, buffers) => {
        if (this.#open.has(id)) this.outbox.publish("comm_msg", { comm_id: id, data }, { buffers });
      },
      close: () => {
        if (this.#open.delete(id)) this.outbox.publish("comm_close", { comm_id: id, data: {} });
      },
      onMessage: (handler) => void endpoint.onMessage.push(handler),
      onClose: (handler) => void endpoint.onClose.push(handler),
    };
  }
}
