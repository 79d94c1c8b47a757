/** What the library may ask of the system that it runs on. `node/` and `browser/` each answer it. */

export interface Platform {
  /** Node's name for the operating system, such as "linux", "darwin" or "win32"; or "browser". */
  readonly system: string;
  readonly files: Files;
  readonly codecs: Codecs;
  readonly programs: Programs;
  /** The architecture of this processor, if it is one that has addons. */
  readonly hostArchitecture: "x86_64" | "aarch64" | undefined;
  /** The addon that runs machine code in this process, or the reason why there is none. */
  loadAddon(): Addon | Error;
  /** An environment variable. A browser has none. */
  environment(name: string): string | undefined;
  /** The bytes of JavaScript heap in use, garbage included, and their limit, where those are known. */
  heap(): { readonly used: number; readonly limit: number } | undefined;
  /** Frees the garbage in that heap now, where that can be asked for. */
  collectGarbage(): void;
  /** Runs `work`, and throws if it takes longer than the limit. A browser cannot stop it. */
  withTimeLimit<T>(milliseconds: number, work: () => T): T;
  /** Writes to the terminal, if a person is watching one. */
  writeToTerminal(text: string): void;
}

export interface FileStatus {
  readonly kind: "file" | "folder" | "other";
  readonly size: number;
  /** Changes when the file is written or replaced. */
  readonly version: string;
  /** When it was last written, in milliseconds since 1970. A browser does not know. */
  readonly modified?: number;
}

/** Files, which a browser keeps in memory. The error for a missing one has the `code` "ENOENT". */
export interface Files {
  /** The absolute form of a path or a `file:` URL, with any further parts joined to it. */
  resolve(path: string | URL, ...parts: string[]): string;
  /** The absolute path of a file or folder of patchlab itself. */
  packagePath(...parts: string[]): string;
  /** The absolute path of a dependency's file, such as "gecko-profiler-demangle/index_bg.wasm". */
  dependencyPath(specifier: string): string;
  /** A path in patchlab's folder of the user's cache. */
  cachePath(...parts: string[]): string;
  exists(path: string): boolean;
  status(path: string): FileStatus;
  /** The names in a folder. */
  list(folder: string): string[];
  read(path: string): Uint8Array;
  /** A part of a file, or undefined if the file is no longer that `version`. */
  readPart(path: string, version: string, offset: number, length: number): Uint8Array | undefined;
  /** Text is written as UTF-8. The folder must exist. */
  write(path: string, data: Uint8Array | string): void;
  /** Makes a folder, and any that are missing above it. */
  makeFolder(path: string): void;
  /** Only in a live page, which carries the robot files that its cells open. */
  carried?: {
    /** Stands for the notebook's folder. */
    readonly folder: string;
    /** Makes an absolute path exist, if the page carries it. */
    unpack(path: string): void;
  };
  /** Calls `use` with a new, empty folder, which is deleted afterwards. */
  inTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T>;
}

/** Conversions of bytes that Node does natively. */
export interface Codecs {
  /** Compresses to a zlib stream. */
  deflate(bytes: Uint8Array): Uint8Array;
  /** Expands a zlib stream. It throws if that is damaged, or holds more than `limit` bytes. */
  inflate(bytes: Uint8Array, limit: number): Uint8Array;
  /** Expands one zstd frame into `output`, which has the size of its contents. */
  expandZstdFrame(frame: Uint8Array, output: Uint8Array): void;
  toBase64(bytes: Uint8Array): string;
  /** Skips whatever is not a digit of base64, and needs no padding. */
  fromBase64(digits: string): Uint8Array;
  /** One character for each byte, with that byte's number. */
  latin1(bytes: Uint8Array): string;
  isAscii(bytes: Uint8Array): boolean;
}

/** Other programs. No shell is involved. A browser refuses all of this, and says why. */
export interface Programs {
  /** Runs a command to its end. If it does not exist, the error has the `code` "ENOENT". */
  run(command: readonly string[], options?: RunOptions): Promise<Outcome>;
  /** As `run`, for callers that cannot wait. It throws if the command takes longer than the limit. */
  runNow(command: readonly string[], input: string, milliseconds: number): Outcome;
  /** Starts a command to talk to. It does not outlive this process. */
  start(command: readonly string[], events: ChildEvents): Promise<Child>;
  /** A path at which one of `runner/prebuilt` may be executed; by default, this machine's runner. */
  runnerPath(name?: string): string;
}

export interface RunOptions {
  readonly input?: string | Uint8Array;
  readonly folder?: string;
  /** Kills the command, and rejects. */
  readonly signal?: AbortSignal;
}

export interface Outcome {
  /** The exit code, or null after a signal. */
  readonly status: number | null;
  readonly output: Uint8Array;
  readonly errorOutput: string;
}

export interface ChildEvents {
  output(text: string): void;
  errorOutput(text: string): void;
}

export interface Child {
  /** Resolves, once the process has gone, with how it went: "exited with code 1". */
  readonly ended: Promise<string>;
  write(text: string): void;
  /** Closes its input, and then insists. */
  end(): Promise<void>;
}

/**
 * Runs a loaded program `count` times. `bindings` has two numbers for each of `arrays`: the slot of
 * its pointer, and how many of its bytes the code touches.
 */
export type NativeRun = (
  count: number,
  bindings?: Float64Array,
  arrays?: (Float64Array | Float32Array)[],
) => void;

/** What `runner/addon/addon.c` exports. */
export interface Addon {
  /** The best instruction set that this processor runs. */
  readonly instructionSet: string;
  load(code: Uint8Array, data: Uint8Array): NativeRun;
  /** How many bytes to skip to reach an aligned address. */
  misalignment(bytes: Uint8Array): number;
  /** Stops the run in progress. Any thread may call it. */
  interrupt(): void;
  /** How many threads share a large kernel. With a count, it sets that first. */
  threads(count?: number): number;
}
