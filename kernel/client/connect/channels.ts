/** The client's ends of a kernel's ZeroMQ sockets. */
import { createHmac, randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { KernelMessage } from "@jupyterlab/services";
import { Dealer, Subscriber } from "zeromq";

type Message = KernelMessage.IMessage;
type Channel = KernelMessage.Channel;

export interface ConnectionInfo {
  transport: string;
  ip: string;
  key: string;
  signature_scheme: string;
  shell_port: number;
  iopub_port: number;
  stdin_port: number;
  control_port: number;
  hb_port: number;
}

/** macOS allows 104 bytes in the path of a socket. */
const MAX_SOCKET_PATH = 100;
const PROBE_INTERVAL_MS = 50;

/** Prefers sockets in a private folder: a free TCP port may be taken before the kernel binds it. */
export async function chooseAddresses(
  folder: string,
  wanted?: "ipc" | "tcp",
): Promise<ConnectionInfo> {
  const path = join(folder, "socket");
  const hasIpc = process.platform !== "win32" && Buffer.byteLength(path) < MAX_SOCKET_PATH;
  const transport = wanted ?? (hasIpc ? "ipc" : "tcp");
  const [shell_port, iopub_port, stdin_port, control_port, hb_port] =
    transport === "ipc" ? [1, 2, 3, 4, 5] : await freePorts(5);
  return {
    transport,
    ip: transport === "ipc" ? path : "127.0.0.1",
    key: randomBytes(32).toString("hex"),
    signature_scheme: "hmac-sha256",
    ...{ shell_port, iopub_port, stdin_port, control_port, hb_port },
  };
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export class Channels {
  readonly #session = randomUUID();
  readonly #sockets: Record<Exclude<Channel, "iopub">, Dealer> & { iopub: Subscriber };
  #sending: Promise<void> = Promise.resolve();
  #probes?: NodeJS.Timeout;

  constructor(private readonly info: ConnectionInfo) {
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
    const { transport, ip } = this.info;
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
      const port = this.info[`${channel}_port`];
      socket.connect(`${transport}://${ip}${transport === "ipc" ? "-" : ":"}${port}`);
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
      createHmac("sha256", this.info.key).update(parts.join("")).digest("hex"),
      ...parts,
      ...buffers,
    ];
  }

  #decode(frames: Buffer[]): Omit<Message, "channel"> | undefined {
    const start = frames.findIndex((frame) => frame.toString() === "<IDS|MSG>");
    const parts = frames.slice(start + 2, start + 6);
    const signature = createHmac("sha256", this.info.key)
      .update(Buffer.concat(parts))
      .digest("hex");
    if (start < 0 || signature !== frames[start + 1].toString()) return undefined;
    const [header, parent_header, metadata, content] = parts.map((part) =>
      JSON.parse(part.toString()),
    );
    return { header, parent_header, metadata, content, buffers: frames.slice(start + 6) };
  }
}
