/** The client's ends of a kernel's ZeroMQ sockets. */
import { createHmac, randomUUID } from "node:crypto";
import { KernelMessage } from "@jupyterlab/services";
import { Dealer, Subscriber } from "zeromq";
import type { Connection } from "../../protocol/connection.js";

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
        const message = this.#decode(frames);
        if (message) receive({ ...message, channel });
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
    const frames = this.#encode(message);
    // A socket takes one send at a time.
    this.#sending = this.#sending.then(() => (socket.closed ? undefined : socket.send(frames)));
  }

  close(): void {
    clearTimeout(this.#probes);
    for (const socket of Object.values(this.#sockets)) socket.close();
  }

  #encode(m: Message): (string | Uint8Array)[] {
    const parts = [m.header, m.parent_header, m.metadata, m.content].map((part) =>
      JSON.stringify(part),
    );
    const buffers = (m.buffers ?? []).map((b) =>
      ArrayBuffer.isView(b)
        ? new Uint8Array(b.buffer, b.byteOffset, b.byteLength)
        : new Uint8Array(b),
    );
    return [
      "<IDS|MSG>",
      createHmac("sha256", this.connection.key).update(parts.join("")).digest("hex"),
      ...parts,
      ...buffers,
    ];
  }

  #decode(frames: Buffer[]): Omit<Message, "channel"> | undefined {
    const start = frames.findIndex((frame) => frame.toString() === "<IDS|MSG>");
    const parts = frames.slice(start + 2, start + 6);
    const signature = createHmac("sha256", this.connection.key)
      .update(Buffer.concat(parts))
      .digest("hex");
    if (start < 0 || signature !== frames[start + 1].toString()) return undefined;
    const [header, parent_header, metadata, content] = parts.map((part) =>
      JSON.parse(part.toString()),
    );
    return { header, parent_header, metadata, content, buffers: frames.slice(start + 6) };
  }
}
