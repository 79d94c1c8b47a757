/** Compares what a cell showed in Node with what it shows in the rehearsal of a live page. */
import { inflateSync } from "node:zlib";
import type { MimeBundle } from "../../../src/support/bundle.js";

export function lookTheSame(saved: readonly MimeBundle[], fresh: readonly MimeBundle[]): boolean {
  return lookOf(saved) === lookOf(fresh);
}

/** Leaves out what differs between any two runs: random class names, and how a PNG is compressed. */
function lookOf(bundles: readonly MimeBundle[]): string {
  return bundles
    .map((bundle) => `${bundle["text/plain"]}\n${bundle["text/html"]}`)
    .join("\n")
    .replace(/data:image\/svg\+xml;base64,([\w+/=]+)/g, (_url, data) =>
      String(Buffer.from(data, "base64")),
    )
    .replace(/data:image\/png;base64,([\w+/=]+)/g, (_url, data) => pixelsOf(data))
    .replace(/\bpatchlab-[\da-f]{8}\b/g, "");
}

function pixelsOf(base64: string): string {
  const png = Buffer.from(base64, "base64");
  try {
    return inflateSync(png.subarray(png.indexOf("IDAT") + 4)).toString("latin1");
  } catch {
    // Its pixels are in several chunks, so patchlab did not compress it.
    return base64;
  }
}
