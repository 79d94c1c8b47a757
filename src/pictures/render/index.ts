/** The drawing code, which is loaded on first use. */
export { renderAnimation } from "./animation.js";
export { colored, renderStill, type Still } from "./figure.js";
export { defaultSize } from "./flat-view.js";
export { type Ranges, rangesOf } from "./ranges.js";
export { floorOf } from "./space-view.js";
