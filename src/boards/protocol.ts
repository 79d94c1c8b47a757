/** The runner's protocol: its numbers, and its frames. `docs/runner-protocol.md` defines both. */
import { concatBytes, crc32, viewOf } from "../support/bytes.js";
import { platform } from "../support/platform.js";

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
  readonly body: Uint8Array;
}

/** The line that carries a message. */
export function encodeFrame(mark: string, { sequence, code, body }: Message): string {
  const message = concatBytes([u16(sequence), u8(code), body]);
  const digits = platform.codecs.toBase64(concatBytes([message, u32(crc32(message))]));
  return `${mark}${digits.replaceAll("=", "")}\n`;
}

/** The message in what follows a mark, or undefined if it was damaged. */
export function decodeFrame(digits: string): Message | undefined {
  const bytes = platform.codecs.fromBase64(digits);
  const end = bytes.length - CHECKSUM_BYTES;
  if (end < HEAD_BYTES || crc32(bytes.subarray(0, end)) !== readU32(bytes, end)) {
    return undefined;
  }
  return { sequence: readU16(bytes, 0), code: bytes[2], body: bytes.subarray(HEAD_BYTES, end) };
}

function littleEndian(value: number, size: number): Uint8Array {
  const bytes = new Uint8Array(8);
  viewOf(bytes).setBigUint64(0, BigInt(value), true);
  return bytes.subarray(0, size);
}

export const u8 = (value: number): Uint8Array => littleEndian(value, 1);
export const u16 = (value: number): Uint8Array => littleEndian(value, 2);
export const u32 = (value: number): Uint8Array => littleEndian(value, 4);
export const u64 = (value: number): Uint8Array => littleEndian(value, 8);

export function readU16(bytes: Uint8Array, offset: number): number {
  return viewOf(bytes).getUint16(offset, true);
}

export function readU32(bytes: Uint8Array, offset: number): number {
  return viewOf(bytes).getUint32(offset, true);
}

export function readU64(bytes: Uint8Array, offset: number): number {
  return Number(viewOf(bytes).getBigUint64(offset, true));
}
