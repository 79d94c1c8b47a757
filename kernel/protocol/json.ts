/** JSON that every Jupyter program can save. */

/** In the text from `JSON.stringify`: an escaped backslash, or half of a surrogate pair. */
const ESCAPES = /\\(?:\\|ud[89a-f][0-9a-f]{2})/g;

/**
 * A string that was cut inside an emoji holds half a character. Python cannot write that as UTF-8,
 * and loses the whole notebook over it. So it becomes U+FFFD, as it does in Node's own output.
 */
export function wellFormed(json: string): string {
  if (!json.includes("\\ud")) return json;
  return json.replace(ESCAPES, (escape) => (escape === "\\\\" ? escape : "\ufffd"));
}
