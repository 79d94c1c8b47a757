/** The drawing code, which is loaded on first use. */
export { renderAnimation } from "./animation.js";
export { renderStill, type Still } from "./figure.js";
export { type Ranges, rangesOf } from "./ranges.js";
