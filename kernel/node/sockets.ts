/** The five ZeroMQ sockets of a kernel. */
import { randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import type { Router, XPublisher } from "zeromq";
import { type Channel, CHANNELS, type Connection } from "./connection.js";
import { log } from "./log.js";
import type { Outgoing } from "../protocol/messages.js";
import { type Frame, framesOf, type Incoming, openFrames } from "./wire.js";

// `import` would first scan the package's sources for their exports.
const zeromq = createRequire(import.meta.url)("zeromq") as typeof import("zeromq");

/** How long a closed socket may go on delivering, in milliseconds. */
const LINGER = 500;
/** The first byte of the event by which ZeroMQ reports a new subscriber. */
const SUBSCRIBED = 1;

export class Sockets {
  readonly #session = randomUUID();
  readonly #sockets: Record<Channel, Router | XPublisher>;
  /** A socket takes one send at a time, so each has a queue. */
  readonly #sending = new Map<Channel, Promise<void>>();

  constructor(private readonly connection: Connection) {
    // At its high-water mark a socket drops messages silently; 0 means that there is none.
    const options = { linger: LINGER, sendHighWaterMark: 0 };
    // With `handover`, a front end that reconnects under its old identity gets its replies.
    const router = (): Router => new zeromq.Router({ ...options, handover: true });
    const iopub = new zeromq.XPublisher({ ...options, verbosity: "allSubs" });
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

  /** Greets each front end that starts listening to iopub, so that it knows it will miss nothing. */
  async welcomeSubscribers(handle: () => void): Promise<void> {
    for await (const [event] of this.#sockets.iopub) {
      if (event[0] !== SUBSCRIBED) continue;
      const subscription = event.toString("utf8", 1);
      const topic = subscription || "iopub_welcome";
      this.send("iopub", [topic], { type: "iopub_welcome", content: { subscription } });
      handle();
    }
  }

  async listen(channel: Channel, handle: (message: Incoming) => void): Promise<void> {
    for await (const frames of this.#sockets[channel]) {
      const message = this.#decode(channel, frames);
      if (message) handle(message);
    }
  }

  send(channel: Channel, route: readonly (Buffer | string)[], message: Outgoing): void {
    this.#enqueue(channel, [...route, ...framesOf(this.connection, this.#session, message)]);
  }

  async close(): Promise<void> {
    await Promise.all(this.#sending.values());
    for (const socket of Object.values(this.#sockets)) socket.close();
  }

  #decode(channel: Channel, frames: Buffer[]): Incoming | undefined {
    try {
      return openFrames(this.connection, frames);
    } catch (error) {
      log(`dropped a message on ${channel}: ${(error as Error).message}`);
      return undefined;
    }
  }

  #enqueue(channel: Channel, frames: Frame[]): void {
    const socket = this.#sockets[channel];
    const sent = Promise.resolve(this.#sending.get(channel))
      .then(() => (socket.closed ? undefined : socket.send(frames)))
      .catch((error: Error) => log(`could not send on ${channel}: ${error.message}`));
    this.#sending.set(channel, sent);
  }
}
