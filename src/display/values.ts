/** Makes every traced value show its result: in a notebook cell, and in `console.log`. */
import { Traced } from "../lang/traced.js";
import { Quaternion } from "../lang/geometry/quaternion.js";
import { evaluate } from "../target/target.js";
import { DISPLAY, escapeHtml, type MimeBundle } from "./bundle.js";
import { arrayHtml, arrayText, formatEntry, type Nested } from "./arrays.js";
import { INSPECT } from "./listing.js";
import { NO_MATH } from "./table.js";

declare module "../lang/traced.js" {
  interface Traced {
    /** Shows the result, computed from the initial values of the variables. */
    [DISPLAY](): MimeBundle;
  }
}

interface Shown {
  readonly text: string;
  readonly html: string;
}

function show(traced: Traced): Shown {
  let result: Nested;
  try {
    result = evaluate(traced) as Nested;
  } catch (error) {
    // Inside a loop's body or a jit function there is no result, and printing must still work.
    const text = `<${traced.toString()}>`;
    const reason = error instanceof Error ? error.message : String(error);
    return { text, html: `${escapeHtml(text)}<br>${escapeHtml(reason)}` };
  }
  if (traced.shape.length > 0 && !(traced instanceof Quaternion)) {
    return { text: arrayText(result), html: arrayHtml(result) };
  }
  const text = traced instanceof Quaternion ? quaternionText(result as number[]) : String(result);
  return { text, html: escapeHtml(text) };
}

function quaternionText([w, ...imaginary]: readonly number[]): string {
  const term = (x: number, i: number): string => {
    const size = Math.abs(x);
    return ` ${x < 0 ? "-" : "+"} ${formatEntry(size)}${Number.isFinite(x) ? "" : " "}${"ijk"[i]}`;
  };
  return formatEntry(w) + imaginary.map(term).join("");
}

const FRAME =
  "display:flex;flex-wrap:wrap;align-items:center;gap:0.2em 1em;" +
  "font-family:var(--jp-code-font-family,monospace);font-size:var(--jp-code-font-size,13px)";

Traced.prototype[DISPLAY] = function (this: Traced): MimeBundle {
  const { text, html } = show(this);
  const caption = `<span style="opacity:0.6;font-size:0.85em">${escapeHtml(this.toString())}</span>`;
  return {
    "text/plain": text,
    "text/html": `<div ${NO_MATH} style="${FRAME}"><div>${html}</div>${caption}</div>`,
  };
};

Object.defineProperty(Traced.prototype, INSPECT, {
  value(this: Traced): string {
    const { text } = show(this);
    if (text.startsWith("<")) return text;
    // The label tells a traced value from a plain one, which prints the same digits.
    return `traced ${text.replace(/\n(?!\n)/g, `\n${" ".repeat("traced ".length)}`)}`;
  },
});
