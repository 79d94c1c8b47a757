/** Encodes an image as a PNG file. */
import { concatBytes, crc32, encodeUtf8, viewOf } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";

const SIGNATURE = Uint8Array.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const BIT_DEPTH = 8;
const INDEXED_COLOR = 3;
const COLOR_WITH_ALPHA = 6;

function bigEndian(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}

function chunk(type: string, data: Uint8Array): Uint8Array {
  const body = concatBytes([encodeUtf8(type), data]);
  return concatBytes([bigEndian(data.length), body, bigEndian(crc32(body))]);
}

function pngOf(pixels: Uint8Array, width: number, type: number, tables: Uint8Array[]): Uint8Array {
  const stride = type === INDEXED_COLOR ? width : 4 * width;
  const height = pixels.length / stride;
  // Each row starts with the number of its filter, and 0 is none.
  const rows = new Uint8Array(height * (stride + 1));
  for (let row = 0; row < height; row++) {
    rows.set(pixels.subarray(row * stride, (row + 1) * stride), row * (stride + 1) + 1);
  }
  const format = Uint8Array.of(BIT_DEPTH, type, 0, 0, 0);
  return concatBytes([
    SIGNATURE,
    chunk("IHDR", concatBytes([bigEndian(width), bigEndian(height), format])),
    ...tables,
    chunk("IDAT", platform.codecs.deflate(rows)),
    chunk("IEND", new Uint8Array()),
  ]);
}

/** `palette` holds red, green and blue for each index. Index 0 is transparent. */
export function encodePng(indices: Uint8Array, width: number, palette: Uint8Array): Uint8Array {
  const tables = [chunk("PLTE", palette), chunk("tRNS", Uint8Array.of(0))];
  return pngOf(indices, width, INDEXED_COLOR, tables);
}

/** `pixels` holds red, green, blue and opacity for each. */
export function encodeColorPng(pixels: Uint8Array, width: number): Uint8Array {
  return pngOf(pixels, width, COLOR_WITH_ALPHA, []);
}
