import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { installKernelspec } from "../../../kernel/client/kernelspec.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import { scratchFolder } from "../../support/command.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";

describeWith([pythonModule("jupyter_kernel_test")], "jupyter_kernel_test", () => {
  it("passes, with no test skipped", () => {
    const folder = scratchFolder();
    installKernelspec(folder);
    const script = packagePath("tests/kernel/protocol/conformance.py");
    const env = { ...process.env, JUPYTER_PATH: folder, JUPYTER_RUNTIME_DIR: folder };
    const { stderr } = spawnSync(PYTHON, [script], { cwd: folder, env, encoding: "utf8" });
    expect(stderr).toMatch(/^Ran 14 tests.*\n\nOK$/m);
  });
});
