import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { describeWith, PYTHON, pythonModule } from "../support/tools.js";

describeWith([pythonModule("mpmath")], "the fitting script", () => {
  it("prints the committed constants", () => {
    const path = (name: string) => packagePath("stencils", "math", name);
    const printed = execFileSync(PYTHON, [path("fit.py")], { encoding: "utf8" });
    expect(printed).toBe(readFileSync(path("constants.h"), "utf8"));
  });
});
