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
    return { text, html: `${escapeHtml(reason)}` };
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

const FRAME = "font-family:monospace;font-size:13px;line-height:1.5";
const CAPTION = "font-family:sans-serif;font-size:11px;opacity:0.6;margin-left:4px";

Traced.prototype[DISPLAY] = function (this: Traced): MimeBundle {
  const { text, html } = show(this);
  const caption = `<span style="${CAPTION}">${escapeHtml(this.toString())}</span>`;
  return {
    "text/plain": text,
    "text/html": `<div ${NO_MATH} style="${FRAME}">${html} ${caption}</div>`,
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
