/** Every way to run a program in this process, behind one function. */
import { x86_64 } from "../../src/compiler/architectures/x86_64.js";
import { interpret } from "../../src/graph/interpreter.js";
import { evaluate } from "../../src/index.js";
import { nodesOf, toPlain } from "../../src/lang/tree.js";
import { resolveOptions, whyNotHere } from "../../src/runtime/options.js";

/** The instruction sets that this processor runs. */
export const INSTRUCTION_SETS = x86_64.instructionSets
  .map(({ name }) => name)
  .filter((instructionSet) => !whyNotHere(resolveOptions({ instructionSet })));

export function interpreted(values, { precision = "f64" } = {}) {
  return toPlain(values, interpret(nodesOf(values), { precision }));
}

/** [name, evaluate] for the interpreter and for the default native target. */
export const BACKENDS = [
  ["the interpreter", interpreted],
  ["native code", evaluate],
];
