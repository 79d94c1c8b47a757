import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { packagePath } from "../../src/package-root.js";

/** Whether V8 refused the bytecode of each script, and a result to show that the library works. */
function load(...flags) {
  const script = `
    import { scripts } from "./dist/bytecode.js";
    import { evaluate, sqrt, variable } from "./dist/index.js";
    const refused = new Set([...scripts.values()].map((script) => script.cachedDataRejected));
    console.log(...refused, evaluate(sqrt(variable(9))));`;
  const args = [...flags, "--input-type=module", "--eval", script];
  return execFileSync(process.execPath, args, { cwd: packagePath(), encoding: "utf8" });
}

it("the built library starts from its saved bytecode", () => {
  expect(load()).toBe("false 3\n");
});

it("and from its source where V8 is another, as it is with other flags", () => {
  expect(load("--no-opt")).toBe("true 3\n");
});
