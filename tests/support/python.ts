/** Asks an oracle in Python, with JSON in both directions. */
import { execFileSync } from "node:child_process";
import { PYTHON } from "./tools.js";

/** Starts Python with these arguments and `request` as its input, and reads what it prints. */
export function askPython(words: string[], request: unknown) {
  const options = { input: JSON.stringify(request), encoding: "utf8", maxBuffer: 2 ** 29 } as const;
  return JSON.parse(execFileSync(PYTHON, words, options));
}

/** Runs Python code that turns `data` into `result`. NumPy arrays come back as nested arrays. */
export function python(code: string, data: unknown) {
  const script = [
    "import json, sys",
    "data = json.load(sys.stdin)",
    code,
    "print(json.dumps(result, default=lambda x: x.tolist() if hasattr(x, 'tolist') else float(x)))",
  ].join("\n");
  return askPython(["-c", script], data);
}
