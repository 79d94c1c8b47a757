/** Makes every traced value show its result: in a notebook cell, and in `console.log`. */
import { Quaternion } from "../lang/geometry/quaternion.js";
import { Tensor } from "../lang/tensor.js";
import { Traced } from "../lang/traced.js";
import type { Vector } from "../lang/vector.js";
import { evaluate, Target } from "../target/target.js";
import { DISPLAY, escapeHtml, type MimeBundle } from "./bundle.js";
import { arrayHtml, arrayText, formatEntry, type Entries } from "./arrays.js";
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
  try {
    if (traced.shape.length > 0 && !(traced instanceof Quaternion)) {
      const entries = entriesOf(traced as Tensor | Vector);
      return { text: arrayText(entries), html: arrayHtml(entries) };
    }
    const text =
      traced instanceof Quaternion ? quaternionText(evaluate(traced)) : String(evaluate(traced));
    return { text, html: escapeHtml(text) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_INTERRUPTED") throw error;
    // Inside a loop's body there is no result, and printing must still work.
    const reason = error instanceof Error ? error.message : String(error);
    return { text: `<${traced.toString()}>`, html: escapeHtml(reason) };
  }
}

/** From a typed array, since nested arrays for a large tensor would take far more time and memory. */
function entriesOf(array: Tensor | Vector): Entries {
  const { shape, nodes } = array;
  const numbers = array instanceof Tensor && array.hasData ? array.data : computed(array);
  const isBool = (i: number): boolean => nodes[nodes.length === 1 ? 0 : i].kind === "bool";
  return { shape, at: (i) => (isBool(i) ? numbers[i] !== 0 : numbers[i]) };
}

function computed(array: Tensor | Vector): ArrayLike<number> {
  const target = new Target();
  target.compile(array);
  target.run();
  return target.readArray(array);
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
