/** `patchlab/tape`: recorded functions and their Taylor coefficients. */
import { showValuesWith } from "./lang/traced.js";
import { VALUE_VIEWS } from "./runtime/value-views.js";

export {
  condexpEq,
  condexpGe,
  condexpGt,
  condexpLe,
  condexpLt,
} from "./functions/recorded/conditions.js";
export { RecordedFunction } from "./functions/recorded/recorded-function.js";
export { abortRecording, ad, adfun, independent, value } from "./functions/recorded/recording.js";

showValuesWith(VALUE_VIEWS);
