/** How a traced value shows its result: in a notebook cell, and in `console.log`. */
import { Tensor } from "../lang/tensor.js";
import type { Traced, ValueViews } from "../lang/traced.js";
import type { Vector } from "../lang/vector.js";
import { escapeHtml } from "../support/bundle.js";
import { arrayHtml, arrayText, type Entries } from "../support/arrays.js";
import { NO_MATH } from "../support/table.js";
import { evaluate, evaluateArray } from "./evaluate.js";

interface Shown {
  readonly text: string;
  readonly html: string;
}

function show(traced: Traced): Shown {
  try {
    if (traced.shape.length > 0 && !traced.format) {
      const entries = entriesOf(traced as Tensor | Vector);
      return { text: arrayText(entries), html: arrayHtml(entries) };
    }
    const plain = evaluate(traced);
    const text = traced.format?.(plain) ?? String(plain);
    return { text, html: escapeHtml(text) };
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_INTERRUPTED") throw error;
    // Inside a loop's body there is no result, and printing must still work.
    const reason = error instanceof Error ? error.message : String(error);
    return { text: `<${traced.toString()}>`, html: escapeHtml(reason) };
  }
}

/** From a typed array, since nested arrays for a large tensor would take far more time and memory. */
function entriesOf(array: Tensor | Vector): Entries {
  const { shape, nodes } = array;
  const numbers = array instanceof Tensor && array.hasData ? array.data : evaluateArray(array);
  const isBool = (i: number): boolean => nodes[nodes.length === 1 ? 0 : i].kind === "bool";
  return { shape, at: (i) => (isBool(i) ? numbers[i] !== 0 : numbers[i]) };
}

const MONOSPACE = "font-family:monospace;font-size:13px;line-height:1.5";
const CAPTION = "font-family:sans-serif;font-size:11px;opacity:0.6;margin-left:4px";

export const VALUE_VIEWS: ValueViews = {
  bundle(traced) {
    const { text, html } = show(traced);
    const caption = `<span style="${CAPTION}">${escapeHtml(traced.toString())}</span>`;
    return {
      "text/plain": text,
      "text/html": `<div ${NO_MATH} style="${MONOSPACE}">${html} ${caption}</div>`,
    };
  },
  text(traced) {
    const { text } = show(traced);
    if (text.startsWith("<")) return text;
    // The label tells a traced value from a plain one, which prints the same digits.
    return `traced ${text.replace(/\n(?!\n)/g, `\n${" ".repeat("traced ".length)}`)}`;
  },
};
