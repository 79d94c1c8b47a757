/** How an object shows itself in a notebook. */

/** Representations of one thing, by MIME type. Binary types are base64; JSON types are values. */
export type MimeBundle = Record<string, unknown>;

/** The method that a kernel looks for. Deno's kernel uses the same one. */
export const DISPLAY: unique symbol = Symbol.for("Jupyter.display");

/** Something that shows itself in a notebook, by a `Symbol.for("Jupyter.display")` method. */
export interface Displayable {
  /** The result may be a promise, so that heavy drawing code loads only when it is needed. */
  [DISPLAY](): MimeBundle | Promise<MimeBundle>;
}

export function isDisplayable(value: unknown): value is Displayable {
  // `in` comes first, since a proxy may answer to every name, or throw.
  return DISPLAY in Object(value) && typeof (value as Displayable)[DISPLAY] === "function";
}

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** Makes text safe inside HTML or SVG, in an element or a quoted attribute. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}
