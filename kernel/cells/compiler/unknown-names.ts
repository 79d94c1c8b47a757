/** The names that TypeScript cannot find, and which of them a cell may use all the same. */
import type TS from "typescript";
import { walk } from "./outline.js";
import { ts } from "./typescript.js";

/** "Cannot find name", without and with a guess at what was meant or at a `lib` that has it. */
const CANNOT_FIND_NAME = [2304, 2552, 2583, 2584];

export function unknownName({
  code,
  file,
  start = 0,
  length = 0,
}: TS.Diagnostic): string | undefined {
  return CANNOT_FIND_NAME.includes(code) ? file?.text.slice(start, start + length) : undefined;
}

/** Where each name starts that is called from a function which the cell only defines. */
export function deferredCalls(file: TS.SourceFile): Set<number> {
  const starts = new Set<number>();
  const note = (node: TS.Node): void => {
    if (ts.isCallOrNewExpression(node) && ts.isIdentifier(node.expression)) {
      starts.add(node.expression.getStart());
    }
  };
  walk(file, (node) => {
    if (ts.isFunctionLike(node)) walk(node, note);
    // A function that is passed to another, or called at once, is likely to run now.
    return !ts.isFunctionLike(node) && !ts.isCallOrNewExpression(node);
  });
  return starts;
}
