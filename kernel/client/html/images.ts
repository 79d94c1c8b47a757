/** Turns pictures into data URLs, so that a page carries them with it. */
import { readFileSync, statSync } from "node:fs";
import { extname, resolve } from "node:path";
import type { MimeBundle } from "../../../src/support/bundle.js";

const TYPES_BY_EXTENSION: Partial<Record<string, string>> = {
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
  ".bmp": "image/bmp",
};

export const IMAGE_TYPES = [...new Set(Object.values(TYPES_BY_EXTENSION))] as string[];

const MAX_EMBEDDED_BYTES = 16 * 2 ** 20;

/** A bundle holds SVG as text, and the other types in base64. Attachments may hold either. */
export function dataUrl(type: string, content: string): string {
  const bytes = Buffer.from(content, content.includes("<") ? "utf8" : "base64");
  return `data:${type};base64,${bytes.toString("base64")}`;
}

/** Embeds an attachment or a picture in a file. Any other source stays as it is. */
export function embedImage(
  source: string,
  folder: string,
  attachments: Record<string, MimeBundle> = {},
): string {
  try {
    const name = decodeURIComponent(source);
    if (name.startsWith("attachment:")) {
      const bundle = attachments[name.slice("attachment:".length)] ?? {};
      const type = IMAGE_TYPES.find((candidate) => candidate in bundle);
      return type ? dataUrl(type, String(bundle[type])) : source;
    }
    const path = resolve(folder, name);
    const type = TYPES_BY_EXTENSION[extname(path).toLowerCase()];
    if (!type || URL.canParse(source) || source.startsWith("//")) return source;
    const stats = statSync(path);
    const fits = stats.isFile() && stats.size <= MAX_EMBEDDED_BYTES;
    return fits ? dataUrl(type, readFileSync(path, "base64")) : source;
  } catch {
    // The browser shows the description of a picture that is missing, as Jupyter does.
    return source;
  }
}
