/** Carries output from the shell to the server, in the order in which it was made. */
import { encodeUtf8 } from "../../src/support/bytes.js";
import type { Json } from "../../src/support/host.js";
import { type Header, type Outgoing, type StreamName, type ShellOutput } from "./messages.js";

const MEBIBYTE = 1 << 20;
/** The most that one display or comm message may hold, in bytes. */
const MESSAGE_LIMIT = 64 * MEBIBYTE;

interface Held {
  /** Absent while it is being drawn. */
  outputs?: ShellOutput[];
}

/**
 * An interrupt can end any of these methods at any point, so they keep next to no state:
 * gathering text into batches is left to the server.
 */
export class Outbox {
  /** The request that output belongs to. */
  parent: Header | undefined;
  /** Output waits here only behind a display that is not ready. */
  #held: Held[] = [];

  constructor(private readonly post: (message: ShellOutput) => void) {}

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
    const held: Held = {};
    this.#held.push(held);
    void content
      .then((ready) => pack({ type, parent }, ready))
      .catch((error): ShellOutput => {
        return { kind: "print", printed: { name: "stderr", text: explain(error), parent } };
      })
      .then((output) => {
        held.outputs = [output];
        this.#release();
      });
  }

  send(message: ShellOutput): void {
    if (this.#held.length === 0) return this.post(message);
    const last = this.#held.at(-1)!;
    if (last.outputs) last.outputs.push(message);
    else this.#held.push({ outputs: [message] });
  }

  /** Gives up on the displays that are not ready, and sends what waited behind them. */
  abandonPending(): void {
    this.#held = this.#held.filter((held) => held.outputs);
    this.#release();
  }

  #release(): void {
    while (this.#held[0]?.outputs) {
      for (const output of this.#held.shift()!.outputs!) this.post(output);
    }
  }
}

/** Posting a view would copy all of its buffer, and the caller may change it meanwhile. */
function copyBytes(view: ArrayBufferView): Uint8Array {
  if (!ArrayBuffer.isView(view)) throw new TypeError("A comm's buffers must be typed arrays.");
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
}

function pack(envelope: Omit<Outgoing, "content">, value: Json): ShellOutput {
  const content = JSON.stringify(value);
  const { buffers = [] } = envelope;
  const size = buffers.reduce((sum, { length }) => sum + length, encodeUtf8(content).length);
  if (size > MESSAGE_LIMIT) {
    throw new RangeError(
      `This output takes ${Math.ceil(size / MEBIBYTE)} MiB, and one output may take at most ` +
        `${MESSAGE_LIMIT / MEBIBYTE} MiB. Show a part of it, or write it to a file.`,
    );
  }
  const metadata = JSON.parse(JSON.stringify(envelope.metadata ?? {})) as Json;
  return { kind: "publish", message: { ...envelope, metadata, content } };
}
