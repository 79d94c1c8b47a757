/** What the compiler's thread, the code that it emits and the main thread agree on. */

/** The global through which emitted code reaches its run-time support. */
export const RUNTIME = "__patchlab";
/** The parameter through which a cell reports its declarations and its result. */
export const CELL = "__patchlabCell";

/**
 * A notebook's variable lives in a global `let`, which is as fast as any captured variable and is
 * shared by all cells. Its name ends in a zero-width non-joiner: so it cannot shadow a global that
 * some package needs, and V8's messages, which quote it, still read as the user wrote it.
 */
export const SLOT_MARK = "\u200c";

/** The name of the last value that a cell has shown, unless the notebook declares it. */
export const LAST_RESULT = "_";

/** The entry points that a cell can import from any folder, and their names in `dist/`. */
export const OWN_MODULES: Readonly<Record<string, { bundle: string; types: string }>> = {
  patchlab: { bundle: "index.js", types: "src/index.d.ts" },
  "patchlab/elf": { bundle: "elf.js", types: "src/elf/index.d.ts" },
  "patchlab/tape": { bundle: "tape.js", types: "src/tape.d.ts" },
  "patchlab/robot": { bundle: "robot.js", types: "src/robot/index.d.ts" },
  "patchlab/notebook": { bundle: "notebook.js", types: "kernel/notebook.d.ts" },
};

/** The modules whose exports need no import. */
export const PREDECLARED = ["patchlab", "patchlab/robot", "patchlab/notebook"];

/** The library function behind each binary operator. */
export const OPERATOR_FUNCTIONS = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "%": "rem",
  "**": "pow",
  "<": "lt",
  "<=": "le",
  ">": "gt",
  ">=": "ge",
  "&": "and",
  "|": "or",
  "^": "xor",
  "<<": "shl",
  ">>": "shr",
} as const;

export const UNARY_FUNCTIONS = { "-": "neg", "~": "not" } as const;

/** The same words serve the type checker and, for values typed `any`, the run-time checks. */
export const TRAP_MESSAGES = {
  branch:
    "A traced value has no truth value until its program runs, so JavaScript cannot branch on " +
    "it. Choose with iif(condition, a, b), and combine conditions with and(), or() and not(). " +
    "To test whether a value is there, compare it with undefined.",
  assertion:
    "A traced value has no truth value until its program runs, so this would always pass. " +
    "Assert its result, as in assert(evaluate(x > 5)).",
  equality:
    "This compares the traced objects, not their results. Use eq(a, b) or ne(a, b), or " +
    "Object.is(a, b) if you do mean the objects.",
  predicate:
    "This callback gives a traced value, which JavaScript always counts as true. Choose with " +
    "iif(condition, a, b), or evaluate() the values first.",
};

export interface Script {
  readonly code: string;
  /** The `mappings` of its source map. */
  readonly mappings: string;
}

export interface CompiledCell extends Script {
  readonly kind: "cell";
  /** Identifies the cell to `commit`. */
  readonly id: number;
  /** The site of its first character. See `src/support/sites.ts`. */
  readonly firstSite: number;
  /** The variables that it may declare. */
  readonly variables: string[];
  readonly callsEval: boolean;
  readonly notes: readonly Note[];
}

/** Something to tell the user after a cell has run. */
export interface Note {
  readonly text: string;
  /** It holds only if the cell gave this variable another value. */
  readonly ifChanged?: string;
}

/** A cell marked `@module name`, as in tslab, is a file that other cells can import. */
export interface ModuleCell {
  readonly kind: "module";
  readonly path: string;
}

/** Why a cell or a file cannot run, in the form of Jupyter's `error` message. */
export interface ErrorReport {
  readonly ename: string;
  readonly evalue: string;
  readonly traceback: string[];
}

export interface Rejection {
  readonly kind: "rejected";
  readonly report: ErrorReport;
}
