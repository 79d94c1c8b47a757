/** Bytes in hexadecimal, with the places that are patched picked out. */
import type { Span } from "../../support/table-cells.js";
import { hexBytes } from "../format.js";

/** A run of bytes to pick out. */
export interface Highlight {
  readonly start: number;
  readonly size: number;
  /** Its number in the palette. */
  readonly colour: number;
  readonly hint?: string;
  /** It is no hole, so it is paler, and as text has no brackets. */
  readonly isFaint?: boolean;
}

/** The palette without its grey. */
export const COLOURS = 6;

/** Highlights count from `start`, the position of the first byte. As text they are in brackets. */
export function byteSpans(
  bytes: Uint8Array,
  start: number,
  highlights: readonly Highlight[],
): Span[] {
  const owners = Array.from(bytes, (_, i) =>
    highlights.find((each) => start + i >= each.start && start + i < each.start + each.size),
  );
  const spans: Span[] = [];
  for (let from = 0, to = 1; from < bytes.length; from = to++) {
    const owner = owners[from];
    while (to < bytes.length && owners[to] === owner) to++;
    const text = hexBytes(bytes.subarray(from, to));
    if (from > 0) spans.push({ text: " " });
    const { colour: highlight, hint, isFaint } = owner ?? {};
    spans.push({ text, highlight, hint, isFaint, plain: owner && !isFaint ? `[${text}]` : text });
  }
  return spans;
}
