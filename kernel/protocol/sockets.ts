/** The five ZeroMQ sockets of a kernel. */
import { createRequire } from "node:module";
import type { Router, XPublisher } from "zeromq";
import { type Channel, CHANNELS, type Connection } from "./connection.js";
import { log } from "./log.js";
import type { Outgoing } from "./threads.js";
import { type Incoming, Wire } from "./wire.js";

// `import` would first scan the package's sources for their exports.
const zeromq = createRequire(import.meta.url)("zeromq") as typeof import("zeromq");

/** How long a closed socket may go on delivering, in milliseconds. */
const LINGER = 500;

export class Sockets {
  readonly #wire: Wire;
  readonly #sockets: Record<Channel, Router | XPublisher>;
  /** A socket takes one send at a time, so each has a queue. */
  readonly #sending = new Map<Channel, Promise<void>>();

  constructor(private readonly connection: Connection) {
    this.#wire = new Wire(connection);
    // At its high-water mark a socket drops messages silently; 0 means that there is none.
    const options = { linger: LINGER, sendHighWaterMark: 0 };
    // With `handover`, a front end that reconnects under its old identity gets its replies.
    const router = (): Router => new zeromq.Router({ ...options, handover: true });
    const iopub = new zeromq.XPublisher(options);
    this.#sockets = { shell: router(), control: router(), stdin: router(), hb: router(), iopub };
  }

  async bind(): Promise<void> {
    for (const channel of CHANNELS) {
      const address = this.connection.addresses[channel];
      await this.#sockets[channel].bind(address).catch(async (error: Error) => {
        await this.close();
        throw new Error(`The kernel cannot listen on ${address}: ${error.message}.`);
      });
    }
  }

  async echoHeartbeats(): Promise<void> {
    for await (const frames of this.#sockets.hb) this.#enqueue("hb", frames);
  }

  /** Calls `handle` whenever a front end starts listening to iopub. */
  async watchSubscriptions(handle: () => void): Promise<void> {
    for await (const [event] of this.#sockets.iopub) if (event[0] === 1) handle();
  }

  async listen(channel: Channel, handle: (message: Incoming) => void): Promise<void> {
    for await (const frames of this.#sockets[channel]) {
      const message = this.#decode(channel, frames);
      if (message) handle(message);
    }
  }

  send(channel: Channel, route: readonly (Buffer | string)[], message: Outgoing): void {
    this.#enqueue(channel, this.#wire.encode(route, message));
  }

  async close(): Promise<void> {
    await Promise.all(this.#sending.values());
    for (const socket of Object.values(this.#sockets)) socket.close();
  }

  #decode(channel: Channel, frames: Buffer[]): Incoming | undefined {
    try {
      return this.#wire.decode(frames);
    } catch (error) {
      log(`dropped a message on ${channel}: ${(error as Error).message}`);
      return undefined;
    }
  }

  #enqueue(channel: Channel, frames: (Uint8Array | string)[]): void {
    const socket = this.#sockets[channel];
    const sent = Promise.resolve(this.#sending.get(channel))
      .then(() => (socket.closed ? undefined : socket.send(frames)))
      .catch((error: Error) => log(`could not send on ${channel}: ${error.message}`));
    this.#sending.set(channel, sent);
  }
}
