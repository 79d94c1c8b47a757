/** The runner with a C library, as a user builds it on an AArch64 board. */
import { expect, it } from "vitest";
import { connect, variable } from "../../src/index.js";
import { scratchFolder } from "../support/command.js";
import { crossLibraries, describeWith, EMULATORS } from "../support/tools.js";
import { closing, CROSS, make } from "../boards/support.js";

const SYSROOT = "/usr/aarch64-linux-gnu";
const COMPILER = "clang-19 --target=aarch64-linux-gnu -fuse-ld=lld-19";
const TOOLS = [...CROSS, crossLibraries("arm64"), EMULATORS.aarch64];

describeWith(TOOLS, "an AArch64 host", () => {
  it("runs one program after another in the same pages", async () => {
    const runner = make(scratchFolder(), "patchlab-runner", `CC=${COMPILER}`);
    const target = await closing(connect({ command: ["qemu-aarch64", "-L", SYSROOT, runner] }));
    const x = variable(6);
    for (const [y, expected] of [
      [x.add(x), 12],
      [x.mul(x), 36],
      [x.div(x), 1],
    ]) {
      expect((await target.compile(y)).arch).toBe("aarch64");
      await target.run();
      expect(await target.readValue(y)).toBe(expected);
    }
  });
});
