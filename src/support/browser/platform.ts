/** The platform, in a browser's page or worker. */
import { unzlibSync, zlibSync } from "fflate";
import { decompress } from "fzstd";
import { viewOf } from "../bytes.js";
import type { Codecs, Platform } from "../platform-interface.js";
import { files } from "./files.js";

/** Few enough to be the arguments of one call. */
const CHARACTERS_AT_ONCE = 8192;

function adler32(bytes: Uint8Array): number {
  const PRIME = 65521;
  let [sum, sumOfSums] = [1, 0];
  for (const byte of bytes) {
    sum = (sum + byte) % PRIME;
    sumOfSums = (sumOfSums + sum) % PRIME;
  }
  return sumOfSums * 2 ** 16 + sum;
}

const codecs: Codecs = {
  deflate: (bytes) => zlibSync(bytes),

  inflate(bytes, limit) {
    // What does not fit is dropped without a word, so one byte more shows that there was some.
    const result = unzlibSync(bytes, { out: new Uint8Array(limit + 1) });
    if (result.length > limit) throw new RangeError(`it holds more than ${limit} bytes`);
    // fflate does not look at the checksum that ends the stream.
    if (adler32(result) !== viewOf(bytes).getUint32(bytes.length - 4)) {
      throw new Error("incorrect data check");
    }
    return result;
  },

  expandZstdFrame: (frame, output) => void decompress(frame, output),
  toBase64: (bytes) => btoa(codecs.latin1(bytes)),

  fromBase64(text) {
    const digits = text.replace(/[^A-Za-z\d+/]/g, "");
    // A last digit that stands alone is less than a byte.
    const characters = atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return bytes;
  },

  // TextDecoder's "latin1" is Windows-1252, which gives other numbers to 27 of the bytes.
  latin1(bytes) {
    let text = "";
    for (let at = 0; at < bytes.length; at += CHARACTERS_AT_ONCE) {
      // Spreading would go through an iterator, which is several times slower.
      text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + CHARACTERS_AT_ONCE));
    }
    return text;
  },

  isAscii: (bytes) => bytes.every((byte) => byte < 0x80),
};

function refuse(program: string): never {
  throw new Error(`A browser cannot start ${program}. Run this in Node, as "patchlab lab" does.`);
}

const NO_ADDON = new Error("a browser cannot run machine code");

export const implementation: Platform = {
  system: "browser",
  files,
  codecs,
  programs: {
    run: async ([program]) => refuse(program),
    runNow: ([program]) => refuse(program),
    start: async ([program]) => refuse(program),
    runnerPath: () => refuse("a runner"),
  },
  hostArchitecture: undefined,
  loadAddon: () => NO_ADDON,
  environment: () => undefined,

  collectGarbage: () => undefined,

  heap() {
    // Only Chromium tells, and only outside a worker.
    const { memory } = performance as {
      memory?: { usedJSHeapSize: number; jsHeapSizeLimit: number };
    };
    return memory && { used: memory.usedJSHeapSize, limit: memory.jsHeapSizeLimit };
  },

  withTimeLimit: (_milliseconds, work) => work(),
  writeToTerminal: () => {},
};
