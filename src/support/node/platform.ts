/** The platform, in Node. */
import { isAscii } from "node:buffer";
import type * as Zstd from "fzstd";
import type { Codecs, Platform } from "../platform-interface.js";
import { hostArchitecture, loadAddon } from "./addon.js";
import { builtin, requireFromPackage } from "./builtins.js";
import { files, plainBytes } from "./files.js";
import { runnerPath } from "./runners.js";

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);

const codecs: Codecs = {
  deflate: (bytes) => plainBytes(builtin("zlib").deflateSync(bytes)),
  inflate(bytes, limit) {
    // zlib takes no limit of 0.
    const result = builtin("zlib").inflateSync(bytes, { maxOutputLength: limit + 1 });
    if (result.length > limit) throw new RangeError(`it holds more than ${limit} bytes`);
    return plainBytes(result);
  },
  expandZstdFrame(frame, output) {
    // Node has zstd of its own only from version 22.15 on.
    const { decompress } = requireFromPackage("fzstd") as typeof Zstd;
    decompress(frame, output);
  },
  toBase64: (bytes) => asBuffer(bytes).toString("base64"),
  fromBase64: (digits) => plainBytes(Buffer.from(digits, "base64")),
  latin1: (bytes) => asBuffer(bytes).toString("latin1"),
  isAscii,
};

let timedContext: { work?: () => unknown } | undefined;

export const implementation: Platform = {
  system: process.platform,
  files,
  codecs,
  programs: {
    run: async (command, options) => (await import("./child.js")).run(command, options),
    runNow([program, ...words], input, timeout) {
      const options = { input, timeout, maxBuffer: 2 ** 28, windowsHide: true };
      const ended = builtin("child_process").spawnSync(program, words, options);
      // A program may end without reading its input.
      if (ended.error && !ended.error.message.includes("EPIPE")) throw ended.error;
      const { status, stdout, stderr } = ended;
      return { status, output: plainBytes(stdout), errorOutput: stderr.toString() };
    },
    start: async (command, events) =>
      (await import("./child.js")).GuardedChild.start(command, events),
    runnerPath,
  },
  hostArchitecture,
  loadAddon,
  environment: (name) => process.env[name],

  heap() {
    const { used_heap_size: used, heap_size_limit: limit } = builtin("v8").getHeapStatistics();
    return { used, limit };
  },

  collectGarbage() {
    builtin("v8").setFlagsFromString("--expose-gc");
    (builtin("vm").runInNewContext("gc") as () => void)();
  },

  withTimeLimit<T>(milliseconds: number, work: () => T): T {
    const vm = builtin("vm");
    (timedContext ??= vm.createContext()).work = work;
    return vm.runInContext("work()", timedContext, { timeout: milliseconds }) as T;
  },

  writeToTerminal(text) {
    if (process.stderr.isTTY) process.stderr.write(text);
  },
};
