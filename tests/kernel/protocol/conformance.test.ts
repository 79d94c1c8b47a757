import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { installKernelspec } from "../../../kernel/client/kernelspec.js";
import { packagePath } from "../../../src/package-root.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

describeWith([pythonModule("jupyter_kernel_test")], "jupyter_kernel_test", () => {
  it("passes, with no test skipped", () => {
    const folder = mkdtempSync(join(tmpdir(), "patchlab-"));
    onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
    installKernelspec(folder);
    const script = packagePath("tests/kernel/protocol/conformance.py");
    const env = { ...process.env, JUPYTER_PATH: folder, JUPYTER_RUNTIME_DIR: folder };
    const { stderr } = spawnSync(PYTHON, [script], { cwd: folder, env, encoding: "utf8" });
    expect(stderr).toMatch(/^Ran 14 tests.*\n\nOK$/m);
  });
});
