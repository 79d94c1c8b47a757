/** Expands the sections that `-gz` and `--compress-debug-sections` make. */
import { platform } from "../support/platform.js";
import { ByteCursor } from "./cursor.js";
import { ElfError } from "./errors.js";
import { Words } from "./words.js";

const ELFCOMPRESS_ZLIB = 1;
const ELFCOMPRESS_ZSTD = 2;
const LARGEST_EXPANDED = 2 ** 29;

const ZSTD_MAGIC = 0xfd2fb528;
/** A damaged zstd stream can ask for endless copying, where a sound one takes a tenth of this. */
const ZSTD_BYTES_A_MILLISECOND = 2000;
const ZSTD_LEAST_MILLISECONDS = 5000;

/** The contents of a section with SHF_COMPRESSED, which starts with an Elf_Chdr. */
export function expanded(stored: Words, what: string): Uint8Array {
  const cursor = new ByteCursor(stored, what);
  const wordBytes = stored.is64 ? 8 : 4;
  const format = stored.u32(cursor.skip(wordBytes));
  const size = stored.word(cursor.skip(2 * wordBytes));
  if (format !== ELFCOMPRESS_ZLIB && format !== ELFCOMPRESS_ZSTD) {
    throw new ElfError(`ch_type of ${what} is ${format}, which is neither zlib (1) nor zstd (2).`);
  }
  const expand = format === ELFCOMPRESS_ZLIB ? platform.codecs.inflate : expandZstd;
  return checked(expand, stored.bytes.subarray(cursor.at), size, what);
}

/** The contents of a `.zdebug` section, GNU's older form: "ZLIB", and a big-endian size. */
export function expandedGnu({ bytes }: Words, what: string): Uint8Array {
  const cursor = new ByteCursor(new Words(bytes, { is64: true, littleEndian: false }), what);
  cursor.skip(4);
  const size = Number(cursor.integer(8));
  return checked(platform.codecs.inflate, bytes.subarray(cursor.at), size, what);
}

type Expand = (stream: Uint8Array, size: number) => Uint8Array;

function checked(expand: Expand, stream: Uint8Array, size: number, what: string): Uint8Array {
  if (size > LARGEST_EXPANDED) {
    throw new ElfError(
      `ch_size of ${what} is ${size}. At most ${LARGEST_EXPANDED} bytes are expanded.`,
    );
  }
  let bytes;
  try {
    bytes = expand(stream, size);
  } catch (cause) {
    const { message } = cause as Error;
    throw new ElfError(`The compressed contents of ${what} are damaged: ${message}.`, { cause });
  }
  if (bytes.length === size) return bytes;
  throw new ElfError(`ch_size of ${what} is ${size}, but it expands to ${bytes.length} bytes.`);
}

/** Linkers compress in parallel, so a section can be several frames. Each gets its own room. */
function expandZstd(stream: Uint8Array, size: number): Uint8Array {
  const cursor = new ByteCursor(new Words(stream, { is64: true, littleEndian: true }), "its zstd");
  const whole = new Uint8Array(size);
  const limit = Math.ceil(ZSTD_LEAST_MILLISECONDS + size / ZSTD_BYTES_A_MILLISECOND);
  let filled = 0;
  platform.withTimeLimit(limit, () => {
    while (!cursor.isAtEnd) {
      const start = cursor.at;
      const end = filled + (skipFrame(cursor) ?? size - filled);
      if (end > size) throw new RangeError(`it holds more than ${size} bytes`);
      platform.codecs.expandZstdFrame(
        stream.subarray(start, cursor.at),
        whole.subarray(filled, end),
      );
      filled = end;
    }
  });
  return whole.subarray(0, filled);
}

/** Moves past one frame of RFC 8878, and gives the size of its contents if it states that. */
function skipFrame(cursor: ByteCursor): number | undefined {
  if (cursor.u32() !== ZSTD_MAGIC) throw new RangeError("it is no zstd frame");
  const descriptor = cursor.u8();
  const hasWindow = (descriptor & 0x20) === 0;
  cursor.skip(Number(hasWindow) + [0, 1, 2, 4][descriptor & 3]);
  const sizeBytes = [Number(!hasWindow), 2, 4, 8][descriptor >> 6];
  const size = Number(cursor.integer(sizeBytes)) + (sizeBytes === 2 ? 256 : 0);
  for (let isLast = false; !isLast;) {
    const block = Number(cursor.integer(3));
    const isOneByteRepeated = ((block >> 1) & 3) === 1;
    isLast = (block & 1) === 1;
    cursor.skip(isOneByteRepeated ? 1 : block >> 3);
  }
  const hasChecksum = (descriptor & 4) !== 0;
  if (hasChecksum) cursor.skip(4);
  return sizeBytes > 0 ? size : undefined;
}
