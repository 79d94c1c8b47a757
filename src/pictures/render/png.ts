/** Encodes an image of palette indices as a PNG file. */
import { concatBytes, crc32, encodeUtf8, viewOf } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";

const SIGNATURE = Uint8Array.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const BIT_DEPTH = 8;
const INDEXED_COLOR = 3;

function bigEndian(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}

function chunk(type: string, data: Uint8Array): Uint8Array {
  const body = concatBytes([encodeUtf8(type), data]);
  return concatBytes([bigEndian(data.length), body, bigEndian(crc32(body))]);
}

/** `palette` holds red, green and blue for each index. Index 0 is transparent. */
export function encodePng(indices: Uint8Array, width: number, palette: Uint8Array): Uint8Array {
  const height = indices.length / width;
  // Each row starts with the number of its filter, and 0 is none.
  const rows = new Uint8Array(height * (width + 1));
  for (let row = 0; row < height; row++) {
    rows.set(indices.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  }
  const format = Uint8Array.of(BIT_DEPTH, INDEXED_COLOR, 0, 0, 0);
  return concatBytes([
    SIGNATURE,
    chunk("IHDR", concatBytes([bigEndian(width), bigEndian(height), format])),
    chunk("PLTE", palette),
    chunk("tRNS", Uint8Array.of(0)),
    chunk("IDAT", platform.codecs.deflate(rows)),
    chunk("IEND", new Uint8Array()),
  ]);
}
