/** Node itself is not run here. The hosted runner shares the addon's code memory and cache flush. */
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { connect, variable } from "../../src/index.js";
import { buildAddon } from "../../src/support/node/addon-build.js";
import { scratchFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";
import { closing, CROSS, make } from "../boards/support.js";

const SYSROOT = "/usr/aarch64-linux-gnu";
const COMPILER = "clang-19 --target=aarch64-linux-gnu -fuse-ld=lld-19";
const LIBRARIES = {
  name: "the C library for AArch64",
  install: "apt-get install libc6-dev-arm64-cross libgcc-12-dev-arm64-cross",
  present: () =>
    [`${SYSROOT}/include/pthread.h`, "/usr/lib/gcc-cross/aarch64-linux-gnu"].every(existsSync),
};
const TOOLS = [
  ...CROSS,
  LIBRARIES,
  command("qemu-aarch64", "qemu-user"),
  command("readelf", "binutils"),
];

describeWith(TOOLS, "an AArch64 host", () => {
  it("builds the addon", () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "cc"), `#!/bin/sh\nexec ${COMPILER} "$@"\n`, { mode: 0o755 });
    vi.stubEnv("CC", join(folder, "cc"));
    onTestFinished(() => void vi.unstubAllEnvs());
    buildAddon(join(folder, "addon.node"));
    const description = execFileSync("readelf", ["-hW", "--dyn-syms", join(folder, "addon.node")]);
    expect(String(description)).toMatch(/AArch64[^]*napi_register_module_v1/);
  });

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
