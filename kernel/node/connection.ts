/** Reads the connection file in which a front end names the kernel's ports and key. */
import { getHashes } from "node:crypto";
import { readFileSync } from "node:fs";

export const CHANNELS = ["shell", "control", "stdin", "iopub", "hb"] as const;
export type Channel = (typeof CHANNELS)[number];

export interface Connection {
  /** The ZeroMQ address of each channel. */
  readonly addresses: Record<Channel, string>;
  /** An empty key turns signing off. */
  readonly key: string;
  /** The hash function of the signatures, such as "sha256". */
  readonly hash: string;
}

export function readConnection(path: string): Connection {
  try {
    return parseConnection(JSON.parse(readFileSync(path, "utf8")) ?? {});
  } catch (cause) {
    const reason = (cause as Error).message;
    throw new Error(`${path} is not a usable Jupyter connection file: ${reason}`, { cause });
  }
}

function parseConnection(fields: Record<string, unknown>): Connection {
  const { transport = "tcp", ip, key, signature_scheme: scheme = "hmac-sha256" } = fields;
  const refuse = (name: string, expected: string): Error =>
    new Error(
      `"${name}" must be ${expected}, but is ${JSON.stringify(fields[name]) ?? "missing"}.`,
    );

  if (transport !== "tcp" && transport !== "ipc") throw refuse("transport", '"tcp" or "ipc"');
  if (typeof ip !== "string" || ip === "") throw refuse("ip", "an address or a path");
  if (typeof key !== "string") throw new Error('"key" must be a string.');
  const hash = /^hmac-(.+)$/.exec(String(scheme))?.[1] ?? "";
  if (!getHashes().includes(hash)) throw refuse("signature_scheme", 'such as "hmac-sha256"');

  const address = (channel: Channel): string => {
    const port = fields[`${channel}_port`];
    if (typeof port !== "number" || !Number.isInteger(port) || port < 1 || port > 65535) {
      throw refuse(`${channel}_port`, "a number from 1 to 65535");
    }
    if (transport === "ipc") return `ipc://${ip}-${port}`;
    return `tcp://${ip === "localhost" ? "127.0.0.1" : ip}:${port}`;
  };
  const addresses = Object.fromEntries(CHANNELS.map((channel) => [channel, address(channel)]));
  return { addresses: addresses as Record<Channel, string>, key, hash };
}
