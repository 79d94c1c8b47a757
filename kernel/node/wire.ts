/** Jupyter's wire format: a message as signed ZeroMQ frames. */
import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";
import type { Json } from "../../src/support/host.js";
import type { Connection } from "./connection.js";
import { wellFormed } from "../protocol/json.js";
import { PROTOCOL_VERSION } from "../protocol/kernel-info.js";
import type { Header, Outgoing, Request } from "../protocol/messages.js";

const DELIMITER = Buffer.from("<IDS|MSG>");

export type Signing = Pick<Connection, "key" | "hash">;
export type Frame = Uint8Array | string;

export interface Incoming extends Request {
  /** The route back to the sender. */
  readonly identities: readonly Buffer[];
  readonly parent: Json;
  readonly metadata: Json;
}

/** The frames from the delimiter on. `parts` are header, parent, metadata and content, as JSON. */
export function signFrames(
  signing: Signing,
  parts: readonly string[],
  buffers: readonly Uint8Array[] = [],
): Frame[] {
  return [DELIMITER, signatureOf(signing, parts), ...parts, ...buffers];
}

/** Throws for frames that are badly signed or are no message. */
export function openFrames(signing: Signing, frames: Buffer[]): Incoming {
  const start = frames.findIndex((frame) => frame.equals(DELIMITER));
  if (start < 0 || frames.length < start + 6) throw new Error("it lacks frames");
  const signature = frames[start + 1];
  const parts = frames.slice(start + 2, start + 6);
  const expected = Buffer.from(signatureOf(signing, parts));
  const authentic = signature.length === expected.length && timingSafeEqual(signature, expected);
  if (signing.key !== "" && !authentic) throw new Error("its signature is wrong");

  const [header, parent, metadata, content] = parts.map(parseObject);
  if (typeof header.msg_type !== "string") throw new Error("its header has no msg_type");
  // A copy has its own, aligned ArrayBuffer, so that any typed array can view it.
  const buffers = frames.slice(start + 6).map((frame) => new Uint8Array(frame));
  const identities = frames.slice(0, start);
  return { identities, header: header as Header, parent, metadata, content, buffers };
}

/** The frames of a message from the kernel whose session id is `session`. */
export function framesOf(signing: Signing, session: string, message: Outgoing): Frame[] {
  const header = {
    msg_id: randomUUID(),
    session,
    username: "patchlab",
    date: new Date().toISOString(),
    msg_type: message.type,
    version: PROTOCOL_VERSION,
  };
  const { parent = {}, metadata = {}, content, buffers } = message;
  const parts = [header, parent, metadata, content].map((part) =>
    wellFormed(typeof part === "string" ? part : JSON.stringify(part)),
  );
  return signFrames(signing, parts, buffers);
}

function signatureOf({ key, hash }: Signing, parts: readonly Frame[]): string {
  if (key === "") return "";
  return parts.reduce((hmac, part) => hmac.update(part), createHmac(hash, key)).digest("hex");
}

function parseObject(frame: Buffer): Json {
  const value: unknown = JSON.parse(frame.toString());
  if (typeof value !== "object" || Array.isArray(value)) throw new Error("a part is no object");
  return (value ?? {}) as Json;
}
