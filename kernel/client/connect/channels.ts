/** The client's ends of a kernel's ZeroMQ sockets. */
import { randomUUID } from "node:crypto";
import { KernelMessage } from "@jupyterlab/services";
import { Dealer, Subscriber } from "zeromq";
import type { Connection } from "../../node/connection.js";
import { openFrames, signFrames } from "../../node/wire.js";

type Message = KernelMessage.IMessage;
type Channel = KernelMessage.Channel;

const PROBE_INTERVAL_MS = 50;

export class Channels {
  readonly #session = randomUUID();
  readonly #sockets: Record<Exclude<Channel, "iopub">, Dealer> & { iopub: Subscriber };
  #sending: Promise<void> = Promise.resolve();
  #probes?: NodeJS.Timeout;

  constructor(private readonly connection: Connection) {
    // With no high-water mark, a flood of output waits in memory and none is dropped.
    const options = { linger: 0, reconnectInterval: 5, receiveHighWaterMark: 0 };
    // The kernel sends an input request to the identity that the shell request came from.
    const dealer = (): Dealer => new Dealer({ ...options, routingId: this.#session });
    this.#sockets = {
      stdin: dealer(),
      control: dealer(),
      iopub: new Subscriber(options),
      shell: dealer(),
    };
  }

  /** Connects. A subscriber misses what is published before it joins, so it probes until it has. */
  async open(onOpen: () => void, onMessage: (message: Message) => void): Promise<void> {
    const probe = (): void => this.request("shell", "kernel_info_request", {});
    let joined = false;
    const receive = (message: Message): void => {
      if (joined) return onMessage(message);
      clearTimeout(this.#probes);
      joined = message.channel === "iopub";
      if (joined) onOpen();
      else this.#probes = setTimeout(probe, PROBE_INTERVAL_MS);
    };
    this.#sockets.iopub.subscribe();
    const listening = Object.entries(this.#sockets).map(async ([name, socket]) => {
      const channel = name as Channel;
      socket.connect(this.connection.addresses[channel]);
      for await (const frames of socket) {
        const message = this.#decode(frames, channel);
        if (message) receive(message);
      }
    });
    probe();
    await Promise.all(listening);
  }

  /** Sends a request whose reply nobody waits for. */
  request(channel: "shell" | "control", msgType: string, content: object): void {
    const options = { channel, msgType, content, session: this.#session };
    this.send(KernelMessage.createMessage(options as never));
  }

  send(message: Message): void {
    const socket = this.#sockets[message.channel] as Dealer;
    const { header, parent_header, metadata, content, buffers = [] } = message;
    const parts = [header, parent_header, metadata, content].map((part) => JSON.stringify(part));
    const frames = signFrames(this.connection, parts, buffers.map(bytesOf));
    // A socket takes one send at a time.
    this.#sending = this.#sending
      .then(() => socket.send(frames))
      .catch((error: unknown) => {
        if (!socket.closed) throw error;
      });
  }

  close(): void {
    clearTimeout(this.#probes);
    for (const socket of Object.values(this.#sockets)) socket.close();
  }

  /** A message that is badly signed is dropped, as the protocol asks. */
  #decode(frames: Buffer[], channel: Channel): Message | undefined {
    try {
      const { header, parent, metadata, content, buffers } = openFrames(this.connection, frames);
      return {
        channel,
        header,
        parent_header: parent,
        metadata,
        content,
        buffers,
      } as unknown as Message;
    } catch {
      return undefined;
    }
  }
}

function bytesOf(buffer: ArrayBuffer | ArrayBufferView): Uint8Array {
  if (!ArrayBuffer.isView(buffer)) return new Uint8Array(buffer);
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
}
