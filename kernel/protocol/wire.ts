/** Jupyter's wire format: a message as signed ZeroMQ frames. */
import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";
import type { Json } from "../../src/display/host.js";
import type { Connection } from "./connection.js";
import { PROTOCOL_VERSION } from "./kernel-info.js";
import type { Header, Outgoing, Request } from "./threads.js";

const DELIMITER = Buffer.from("<IDS|MSG>");

export interface Incoming extends Request {
  /** The route back to the sender. */
  readonly identities: readonly Buffer[];
}

export class Wire {
  readonly #session = randomUUID();

  constructor(private readonly connection: Connection) {}

  /** Throws for frames that are badly signed or are no message. */
  decode(frames: Buffer[]): Incoming {
    const start = frames.findIndex((frame) => frame.equals(DELIMITER));
    if (start < 0 || frames.length < start + 6) throw new Error("it lacks frames");
    const signature = frames[start + 1];
    const signed = frames.slice(start + 2, start + 6);
    const expected = Buffer.from(this.#sign(signed));
    const authentic = signature.length === expected.length && timingSafeEqual(signature, expected);
    if (this.connection.key !== "" && !authentic) throw new Error("its signature is wrong");

    const [header, , , content] = signed.map(parseObject);
    if (typeof header.msg_type !== "string") throw new Error("its header has no msg_type");
    return {
      identities: frames.slice(0, start),
      header: header as Header,
      content,
      // A copy has its own, aligned ArrayBuffer, so that any typed array can view it.
      buffers: frames.slice(start + 6).map((frame) => new Uint8Array(frame)),
    };
  }

  encode(route: readonly (Buffer | string)[], message: Outgoing): (Uint8Array | string)[] {
    const header = {
      msg_id: randomUUID(),
      session: this.#session,
      username: "patchlab",
      date: new Date().toISOString(),
      msg_type: message.type,
      version: PROTOCOL_VERSION,
    };
    const { parent = {}, metadata = {}, content, buffers = [] } = message;
    const signed = [header, parent, metadata].map((part) => JSON.stringify(part));
    signed.push(typeof content === "string" ? content : JSON.stringify(content));
    return [...route, DELIMITER, this.#sign(signed), ...signed, ...buffers];
  }

  #sign(parts: readonly (Buffer | string)[]): string {
    const { key, hash } = this.connection;
    if (key === "") return "";
    return parts.reduce((hmac, part) => hmac.update(part), createHmac(hash, key)).digest("hex");
  }
}

function parseObject(frame: Buffer): Json {
  const value: unknown = JSON.parse(frame.toString());
  if (typeof value !== "object" || Array.isArray(value)) throw new Error("a part is no object");
  return (value ?? {}) as Json;
}
