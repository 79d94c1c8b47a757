/** Carries output from the main thread to the sockets, in the order in which it was made. */
import type { Json } from "../../src/support/host.js";
import { type Header, type Outgoing, type StreamName, type ToServer, weightOf } from "./threads.js";

const MEBIBYTE = 1 << 20;
/** The most that one display or comm message may hold, in bytes. */
const MESSAGE_LIMIT = 64 * MEBIBYTE;
/** A cell that prints faster than the sockets' thread can follow waits at this backlog. */
const BACKLOG_LIMIT = 4 * MEBIBYTE;

interface Slot {
  /** Absent while it is being drawn. */
  outputs?: ToServer[];
}

/**
 * An interrupt can end any of these methods at any point, so they keep next to no state:
 * gathering text into batches is left to the other thread.
 */
export class Outbox {
  /** The request that output belongs to. */
  parent: Header | undefined;
  /** Output waits here only behind a display that is not ready. */
  #held: Slot[] = [];

  constructor(
    private readonly post: (message: ToServer) => void,
    private readonly backlog: Int32Array,
  ) {}

  print(name: StreamName, text: string): void {
    for (let start = 0, end; start < text.length; start = end) {
      end = start + MEBIBYTE;
      if (text.codePointAt(end - 1)! > 0xffff) end++;
      const printed = { name, text: text.slice(start, end), parent: this.parent };
      this.send({ kind: "print", printed });
    }
  }

  /** Throws if the content is not JSON, or is too large. */
  publish(type: string, content: Json, extras: Pick<Outgoing, "metadata" | "buffers"> = {}): void {
    const copies = extras.buffers?.map(copyBytes);
    this.send(pack({ type, parent: this.parent, ...extras, buffers: copies }, content));
  }

  /** Holds back later output until `content` is ready. A failure is printed in its place. */
  publishLater(type: string, content: Promise<Json>, explain: (error: unknown) => string): void {
    const { parent } = this;
    const slot: Slot = {};
    this.#held.push(slot);
    void content
      .then((ready) => pack({ type, parent }, ready))
      .catch((error): ToServer => {
        return { kind: "print", printed: { name: "stderr", text: explain(error), parent } };
      })
      .then((output) => {
        slot.outputs = [output];
        this.#release();
      });
  }

  send(message: ToServer): void {
    if (this.#held.length === 0) return this.#deliver(message);
    const last = this.#held.at(-1)!;
    if (last.outputs) last.outputs.push(message);
    else this.#held.push({ outputs: [message] });
  }

  /** Gives up on the displays that are not ready, and sends what waited behind them. */
  abandonPending(): void {
    this.#held = this.#held.filter((slot) => slot.outputs);
    this.#release();
  }

  #release(): void {
    while (this.#held[0]?.outputs) {
      for (const output of this.#held.shift()!.outputs!) this.#deliver(output);
    }
  }

  #deliver(message: ToServer): void {
    this.post(message);
    Atomics.add(this.backlog, 0, weightOf(message));
    for (let load; (load = Atomics.load(this.backlog, 0)) > BACKLOG_LIMIT;) {
      Atomics.wait(this.backlog, 0, load, 1);
    }
  }
}

/** Posting a view would copy all of its buffer, and the caller may change it meanwhile. */
function copyBytes(view: ArrayBufferView): Uint8Array {
  if (!ArrayBuffer.isView(view)) throw new TypeError("A comm's buffers must be typed arrays.");
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
}

function pack(envelope: Omit<Outgoing, "content">, value: Json): ToServer {
  const content = JSON.stringify(value);
  const { buffers = [] } = envelope;
  const size = buffers.reduce((sum, { length }) => sum + length, Buffer.byteLength(content));
  if (size > MESSAGE_LIMIT) {
    throw new RangeError(
      `This output takes ${Math.ceil(size / MEBIBYTE)} MiB, and one output may take at most ` +
        `${MESSAGE_LIMIT / MEBIBYTE} MiB. Show a part of it, or write it to a file.`,
    );
  }
  const metadata = JSON.parse(JSON.stringify(envelope.metadata ?? {})) as Json;
  return { kind: "publish", message: { ...envelope, metadata, content } };
}
