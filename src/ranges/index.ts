/** Range checks by interval analysis. */
export { check, intervalOf, type RangeOptions } from "./check.js";
export type { Interval } from "./interval.js";
export type { Problem, RangeReport } from "./report.js";
