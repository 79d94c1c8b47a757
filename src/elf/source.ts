/** Where a file's bytes come from: memory, or a large file that is read a part at a time. */
import { type FileStatus, platform } from "../support/platform.js";
import { ElfError } from "./errors.js";

/** A path, a `file:` URL, or the bytes themselves. */
export type ElfInput = string | URL | Uint8Array | ArrayBuffer;

export interface Source {
  readonly size: number;
  /** When the file was last written, if it came from a disk. */
  readonly modified?: number;
  /** The caller has checked that the range lies inside. */
  read(offset: number, length: number): Uint8Array;
}

/** A file up to this size is read at once, so it may change or vanish afterwards. */
const SMALL_FILE_BYTES = 4 * 2 ** 20;
/** The most that is held as one array. */
export const LARGEST_READ = 2 ** 31 - 1;

export function memorySource({ buffer, byteOffset, length }: Uint8Array): Source {
  return { size: length, read: (at, count) => new Uint8Array(buffer, byteOffset + at, count) };
}

export function partOf(source: Source, start: number, size: number): Source {
  return {
    size,
    modified: source.modified,
    read: (offset, length) => source.read(start + offset, length),
  };
}

/** The bytes of an input, and its path if it has one. */
export function openSource(input: ElfInput): { source: Source; path?: string } {
  if (ArrayBuffer.isView(input)) {
    const bytes = new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
    return { source: memorySource(bytes) };
  }
  if (input instanceof ArrayBuffer) return { source: memorySource(new Uint8Array(input)) };
  if (typeof input !== "string" && !(input instanceof URL)) {
    throw new TypeError(`Expected a path or a Uint8Array, but got ${String(input)}.`);
  }
  const path = typeof input === "string" ? input : platform.files.resolve(input);
  const file = new FileSource(platform.files.resolve(path));
  const source =
    file.size <= SMALL_FILE_BYTES
      ? { ...memorySource(file.read(0, file.size)), modified: file.modified }
      : file;
  return { source, path };
}

/** Opens the file for each read, so that there is no descriptor to leak and nothing to close. */
class FileSource implements Source {
  readonly size: number;
  readonly modified: number | undefined;
  private readonly status: FileStatus;
  private bytesRead = 0;
  private whole: Source | undefined;

  constructor(private readonly path: string) {
    this.status = this.accessing(() => platform.files.status(path));
    this.size = this.status.size;
    this.modified = this.status.modified;
    if (this.status.kind !== "file") {
      const kind = this.status.kind === "folder" ? "a folder" : "a device or a pipe";
      throw new ElfError(`${path} is ${kind}. Give the path of a regular file, or its bytes.`);
    }
  }

  read(offset: number, length: number): Uint8Array {
    // Tables that overlap could otherwise fill the memory with copies of the same bytes.
    if (this.bytesRead > this.size && this.size <= LARGEST_READ) {
      this.whole ??= memorySource(this.readFromDisk(0, this.size));
    }
    return this.whole?.read(offset, length) ?? this.readFromDisk(offset, length);
  }

  private readFromDisk(offset: number, length: number): Uint8Array {
    if (length > LARGEST_READ) {
      throw new ElfError(`Cannot read ${length} bytes at once: the limit is ${LARGEST_READ}.`);
    }
    const { path, status } = this;
    const bytes = this.accessing(() =>
      platform.files.readPart(path, status.version, offset, length),
    );
    if (!bytes) throw new ElfError(`${path} has changed since it was opened. Open it again.`);
    this.bytesRead += length;
    return bytes;
  }

  private accessing<T>(access: () => T): T {
    try {
      return access();
    } catch (cause) {
      const { code, message } = cause as Error & { code?: string };
      const reason = code === "ENOENT" ? "there is no such file" : message;
      throw new ElfError(`Cannot read ${this.path}: ${reason}.`, { cause });
    }
  }
}
