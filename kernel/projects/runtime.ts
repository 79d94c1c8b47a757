/** `patchlab/runtime`: what a transformed file calls when an operand is no plain number. */
import * as library from "../../src/index.js";
import { createOperators } from "../cells/runtime/operators.js";

export default {
  ...createOperators(library),
  // Nothing interrupts a file, so its awaits have no task to check.
  currentTask: (): void => {},
  resume: <T>(_task: unknown, value?: T): T | undefined => value,
};
