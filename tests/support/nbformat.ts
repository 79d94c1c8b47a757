/** Python's nbformat, as the judge of the notebooks that we write. */
import { outputOf } from "./command.js";
import { PYTHON, pythonModule } from "./tools.js";

export const NBFORMAT = pythonModule("nbformat");

// nbformat mends missing and repeated ids with only a warning, so warnings count as errors.
const VALIDATE = `
import json, sys, warnings, nbformat
warnings.simplefilter("error")
for path in sys.argv[1:]:
    with open(path, encoding="utf-8") as file:
        nbformat.validate(json.load(file))
print(len(sys.argv) - 1)`;

/** Throws if a notebook is invalid, and gives the number that it checked. */
export async function validateNotebooks(paths: string[]) {
  return Number(await outputOf(PYTHON, ["-c", VALIDATE, ...paths]));
}
