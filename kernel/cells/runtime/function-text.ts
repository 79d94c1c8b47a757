/**
 * Makes the text of a cell's function plain JavaScript. People pass such text to a worker, a `vm`
 * context or a browser, where neither the kernel's run-time support nor its slots exist.
 */
import { OPERATOR_FUNCTIONS, RUNTIME, SLOT_MARK, UNARY_FUNCTIONS } from "../contract.js";

/** What stands in for each of the run-time support's functions where nothing is traced. */
const PLAIN: Record<string, string> = {
  ...Object.fromEntries([
    ...Object.entries(OPERATOR_FUNCTIONS).map(([sign, name]) => [name, `((a, b) => a ${sign} b)`]),
    ...Object.entries(UNARY_FUNCTIONS).map(([sign, name]) => [name, `((a) => ${sign}a)`]),
    ...["condition", "predicate", "asserted"].map((name) => [name, "((a) => a)"]),
    ...["checkEquality", "currentTask", "enterSite"].map((name) => [name, "(() => {})"]),
  ]),
  resume: "((_, a) => a)",
  leaveSite: "((_, a) => a)",
  import: "import",
  meta: "import.meta",
};

const SUPPORT = new RegExp(`\\b${RUNTIME}\\.(\\w+)`, "g");
// The mark also occurs inside words of some languages, but does not end one.
const SLOT = new RegExp(
  `(?<![\\p{ID_Continue}$])([\\p{ID_Continue}$]+)${SLOT_MARK}(?![\\p{ID_Continue}$])`,
  "gu",
);

export function installFunctionText(isSlot: (name: string) => boolean): void {
  Function.prototype.toString = new Proxy(Function.prototype.toString, {
    apply(original, self) {
      const text: string = Reflect.apply(original, self, []);
      if (!text.includes(RUNTIME) && !text.includes(SLOT_MARK)) return text;
      return text
        .replace(SUPPORT, (whole, name) => PLAIN[name] ?? whole)
        .replace(SLOT, (whole, name) => (isSlot(name) ? name : whole));
    },
  });
}
