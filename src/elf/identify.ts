/** Says what a file is, when it is not what was asked for. */
import { hexBytes } from "./format.js";
import type { Source } from "./source.js";
import { textOf } from "./text.js";

/** By the first bytes, in hexadecimal. */
const SIGNATURES: readonly (readonly [start: string, what: string])[] = [
  ["7f454c46", "an ELF file. Open it with openElf()"],
  ["213c617263683e0a", "an ar archive. Open it with openArchive()"],
  ["213c7468696e3e0a", "a thin ar archive, which only names its members. Open those files"],
  ["feedface", "a Mach-O file, as used by macOS"],
  ["feedfacf", "a Mach-O file, as used by macOS"],
  ["cefaedfe", "a Mach-O file, as used by macOS"],
  ["cffaedfe", "a Mach-O file, as used by macOS"],
  ["cafebabe", "a universal Mach-O file or a Java class"],
  ["4d5a", "a PE file, as used by Windows"],
  ["6486", "a COFF object, as used by Windows"],
  ["0061736d", "a WebAssembly module"],
  ["4243c0de", "LLVM bitcode. Compile without -flto to get machine code"],
  ["1f8b", "compressed with gzip. Unpack it first"],
  ["fd377a585a", "compressed with xz. Unpack it first"],
  ["28b52ffd", "compressed with zstd. Unpack it first"],
  ["504b0304", "a zip archive. Unpack it first"],
];

/** Words that complete "it is …". */
export function identify(source: Source): string {
  if (source.size === 0) return "empty";
  const head = source.read(0, Math.min(source.size, 256));
  const digits = hexBytes(head, "");
  const known = SIGNATURES.find(([start]) => digits.startsWith(start));
  if (known) return known[1];
  if (head.every((byte) => (byte >= 32 && byte !== 127) || (byte >= 9 && byte <= 13))) {
    const [firstLine] = textOf(head.subarray(0, 40)).split("\n");
    return `a text file that starts with ${JSON.stringify(firstLine)}`;
  }
  return `of an unknown kind that starts with the bytes ${hexBytes(head.subarray(0, 4))}`;
}
