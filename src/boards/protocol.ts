/** The runner's protocol: its numbers, and its frames. `docs/runner-protocol.md` defines both. */

export const PROTOCOL_VERSION = 1;

export const Command = {
  hello: 1,
  quit: 2,
  load: 3,
  write: 4,
  read: 5,
  bind: 6,
  seal: 7,
  run: 8,
  prepare: 9,
  wire: 10,
  start: 11,
  exchange: 12,
  timing: 13,
  stop: 14,
} as const;
export type CommandName = keyof typeof Command;

export const Status = {
  ok: 0,
  outOfMemory: 1,
  outOfBounds: 2,
  wrongState: 3,
  unknownCommand: 4,
  malformed: 5,
  boardRefused: 6,
  damaged: 254,
  fault: 255,
} as const;

export const Region = { code: 0, data: 1, stage: 2 } as const;
export const WireDirection = { inputs: 0, outputs: 1 } as const;
export const WireKind = { float: 0, int: 1, bool: 2 } as const;
export const Granted = { realTime: 2, memoryLocked: 4 } as const;

export const REQUEST_MARK = "#>";
export const REPLY_MARK = "#<";
/** Every runner takes frames of this many bytes. */
export const SMALLEST_CAPACITY = 512;

const HEAD_BYTES = 3;
const CHECKSUM_BYTES = 4;

export interface Message {
  readonly sequence: number;
  /** The command of a request, or the status of a reply. */
  readonly code: number;
  readonly body: Buffer;
}

let remainders: Int32Array | undefined;

/** zlib's CRC-32, which Node has only from 20.15 on. */
function checksumOf(bytes: Uint8Array): number {
  const table = (remainders ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    return value;
  }));
  let remainder = -1;
  for (let i = 0; i < bytes.length; i++) {
    remainder = (remainder >>> 8) ^ table[(remainder ^ bytes[i]) & 0xff];
  }
  return ~remainder >>> 0;
}

/** The line that carries a message. */
export function encodeFrame(mark: string, { sequence, code, body }: Message): string {
  const message = Buffer.concat([u16(sequence), u8(code), body]);
  const digits = Buffer.concat([message, u32(checksumOf(message))]).toString("base64");
  return `${mark}${digits.replaceAll("=", "")}\n`;
}

/** The message in what follows a mark, or undefined if it was damaged. */
export function decodeFrame(digits: string): Message | undefined {
  const bytes = Buffer.from(digits, "base64");
  const end = bytes.length - CHECKSUM_BYTES;
  if (end < HEAD_BYTES || checksumOf(bytes.subarray(0, end)) !== bytes.readUInt32LE(end)) {
    return undefined;
  }
  return { sequence: bytes.readUInt16LE(0), code: bytes[2], body: bytes.subarray(HEAD_BYTES, end) };
}

function littleEndian(value: number, size: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

export const u8 = (value: number): Buffer => littleEndian(value, 1);
export const u16 = (value: number): Buffer => littleEndian(value, 2);
export const u32 = (value: number): Buffer => littleEndian(value, 4);
export const u64 = (value: number): Buffer => littleEndian(value, 8);

export function readU64(bytes: Buffer, offset: number): number {
  return Number(bytes.readBigUInt64LE(offset));
}
