/** `patchlab/tape`: recorded functions and their Taylor coefficients. */
import "../../display/values.js";

export { condexpEq, condexpGe, condexpGt, condexpLe, condexpLt } from "./conditions.js";
export { RecordedFunction } from "./recorded-function.js";
export { abortRecording, ad, adfun, independent, value } from "./recording.js";
