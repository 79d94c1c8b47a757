/** Turns the bytes of names into text. ELF gives them no encoding, but most are UTF-8. */
import { decodeUtf8 } from "../support/bytes.js";

const REPLACEMENT = "\ufffd";

/** The text of some bytes. A byte that is not UTF-8 is spelt out, as in `a\xff`, so none is lost. */
export function textOf(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  return text.includes(REPLACEMENT) ? spellingOutStrays(bytes) : text;
}

function spellingOutStrays(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const size = characterSize(bytes, at);
    text += size ? decodeUtf8(bytes.subarray(at, at + size)) : `\\x${bytes[at].toString(16)}`;
    at += size || 1;
  }
  return text;
}

/** How many bytes the character at `at` takes, or 0 if no well-formed one starts there. */
function characterSize(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  if (first < 0x80) return 1;
  if (first < 0xc2 || first > 0xf4) return 0;
  const size = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  // The second byte rules out overlong forms, surrogates and what lies beyond Unicode.
  const least = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
  const most = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
  if (!(bytes[at + 1] >= least && bytes[at + 1] <= most)) return 0;
  for (let i = 2; i < size; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return size;
}
