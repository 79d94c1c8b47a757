/** The runner's commands, as methods. Long transfers are cut into frames here. */
import { concatBytes, decodeUtf8 } from "../support/bytes.js";
import { Link, type LinkOptions } from "./link.js";
import {
  type CommandName,
  PROTOCOL_VERSION,
  readU16,
  readU32,
  readU64,
  SMALLEST_CAPACITY,
  Status,
  u16,
  u32,
  u64,
  u8,
} from "./protocol.js";

/** What a runner says about itself. */
export interface RunnerInfo {
  /** The version of the protocol that it speaks. */
  readonly protocol: number;
  /** The architecture that it runs, such as "aarch64". */
  readonly architecture: string;
  /** The best instruction set that its processor runs. */
  readonly instructionSet: string;
  /** The kind of machine, such as "Linux". */
  readonly system: string;
  /** The shortest period of a loop, in seconds. */
  readonly shortestPeriod: number;
  /** The names of the board's inputs, if the runner was built with hooks. */
  readonly inputs: readonly string[];
  /** The names of the board's outputs, if the runner was built with hooks. */
  readonly outputs: readonly string[];
}

/** What a frame needs beside the bytes that it carries. */
const FRAME_OVERHEAD = 12;
/** Frames grow while they take less than this many milliseconds. */
const BRISK = 150;
const LARGEST_FRAME = 1 << 18;
const LARGEST_REGION = 2 ** 32 - 1;

const REFUSALS: Record<number, string> = {
  [Status.outOfMemory]: "it has too little memory",
  [Status.outOfBounds]: "an offset or a length is out of bounds",
  [Status.wrongState]: "it is not ready for that. If the board was reset, compile again",
  [Status.unknownCommand]: "it is too old for that. Get a new one with `patchlab runner`",
  [Status.malformed]: "it does not take such arguments",
  [Status.boardRefused]: "the board's start hook returned false",
};

export class Client {
  info!: RunnerInfo;
  /** Whether a periodic loop was running when it was last seen. */
  hasLoop = false;
  private capacity = SMALLEST_CAPACITY;
  private frameSize = SMALLEST_CAPACITY;

  private constructor(readonly link: Link) {}

  static async open(options: LinkOptions): Promise<Client> {
    const client = new Client(await Link.open(options));
    const { code, body } = await client.link.request("hello", u16(PROTOCOL_VERSION));
    const protocol = code === Status.ok && body.length >= 10 ? readU16(body, 0) : undefined;
    if (protocol !== PROTOCOL_VERSION) {
      client.link.fail(
        protocol === undefined
          ? "could not describe itself. Do its hooks' names fit in one frame?"
          : `speaks protocol ${protocol}, and this patchlab only ${PROTOCOL_VERSION}. Update patchlab.`,
      );
      return client.link.failure();
    }
    client.capacity = Math.min(Math.max(readU32(body, 2), SMALLEST_CAPACITY), LARGEST_FRAME);
    client.info = infoOf(protocol, body);
    return client;
  }

  /**
   * Sends one command, and gives the body of its reply.
   * @param purpose Completes the sentence "The runner cannot …".
   */
  async ask(
    command: CommandName,
    fields: Uint8Array[],
    purpose: string = command,
  ): Promise<Uint8Array> {
    const { code, body } = await this.link.request(command, concatBytes(fields));
    if (code === Status.ok) return body;
    throw new Error(`The runner cannot ${purpose}: ${REFUSALS[code] ?? `status ${code}`}.`);
  }

  /** Sends a command whose arguments are the sizes of regions to allocate. */
  async allocate(command: "load" | "prepare", sizes: number[], purpose: string): Promise<void> {
    if (sizes.some((size) => size > LARGEST_REGION)) {
      throw new RangeError(`The runner cannot ${purpose}: the limit is 4 GiB.`);
    }
    await this.ask(command, sizes.map(u32), purpose);
  }

  write(region: number, offset: number, bytes: Uint8Array): Promise<void> {
    return this.inParts(bytes, async (part, start) => {
      await this.ask("write", [u8(region), u32(offset + start), part]);
    });
  }

  read(region: number, offset: number, into: Uint8Array): Promise<void> {
    return this.inParts(into, async (part, start) => {
      part.set(await this.ask("read", [u8(region), u32(offset + start), u32(part.length)]));
    });
  }

  /** Runs the program up to `count` times, for a moment at most, and gives how often it did. */
  async run(count: number): Promise<number> {
    return readU64(await this.ask("run", [u64(count)]), 0);
  }

  /** Large frames save round trips, but on a slow or noisy line they would seldom get through. */
  private async inParts(
    bytes: Uint8Array,
    transfer: (part: Uint8Array, start: number) => Promise<void>,
  ): Promise<void> {
    for (let start = 0; start < bytes.length;) {
      const part = bytes.subarray(start, start + this.frameSize - FRAME_OVERHEAD);
      const [began, resent] = [performance.now(), this.link.resent];
      await transfer(part, start);
      start += part.length;
      if (this.link.resent > resent) {
        this.frameSize = Math.max(this.frameSize >> 1, SMALLEST_CAPACITY);
      } else if (start < bytes.length && performance.now() - began < BRISK) {
        this.frameSize = Math.min(2 * this.frameSize, this.capacity);
      }
    }
  }
}

function infoOf(protocol: number, greeting: Uint8Array): RunnerInfo {
  const lines = decodeUtf8(greeting.subarray(10)).split("\n");
  const fact = (key: string): string =>
    lines.find((line) => line.startsWith(`${key}=`))?.slice(key.length + 1) ?? "";
  return {
    protocol,
    architecture: fact("architecture"),
    instructionSet: fact("instruction-set"),
    system: fact("system"),
    shortestPeriod: readU32(greeting, 6) / 1e9,
    inputs: fact("inputs").split(" ").filter(Boolean),
    outputs: fact("outputs").split(" ").filter(Boolean),
  };
}
