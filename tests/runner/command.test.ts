import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { connect } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { scratchFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";
import { closing, expectWorking } from "../boards/support.js";

function patchlabRunner(cwd, ...words) {
  const cli = packagePath("dist", "cli.js");
  return spawnSync(process.execPath, [cli, "runner", ...words], { cwd, encoding: "utf8" });
}

describeWith(
  [command("qemu-aarch64", "qemu-user"), command("readelf", "binutils")],
  "patchlab runner --arch",
  () => {
    it.each([
      ["x86_64", "qemu-x86_64"],
      ["aarch64", "qemu-aarch64"],
      ["armv7", "qemu-arm"],
      ["riscv64", "qemu-riscv64"],
    ])("writes a static runner for %s, which never opens a file or a port", async (arch, qemu) => {
      const folder = scratchFolder();
      expect(patchlabRunner(folder, "--arch", arch).stdout).toContain("Wrote patchlab-runner");
      const [path, trace] = [join(folder, "patchlab-runner"), join(folder, "trace")];
      const { stdout: segments } = spawnSync("readelf", ["-lW", path], { encoding: "utf8" });
      expect(segments).toContain("LOAD");
      expect(segments).not.toMatch(/INTERP|DYNAMIC|RWE/);

      const target = await closing(
        connect({ command: [qemu, "-strace", "-D", trace, path], arch }),
      );
      await expectWorking(target);
      await target.close();
      const calls = readFileSync(trace, "utf8");
      expect(calls).toMatch(/mprotect\(.*PROT_EXEC/);
      expect(calls).not.toMatch(/socket|open|PROT_EXEC.*PROT_WRITE|PROT_WRITE.*PROT_EXEC/);
    });
  },
);

describe("patchlab runner", () => {
  it.each([
    [[], "Give either --arch or --sources"],
    [["--arch", "z80"], "Choose one of x86_64, aarch64, armv7, riscv64"],
    [["--arch", "thumbv7em"], "needs a port"],
    [["--arch", "armv7", "--output", "."], "not a regular file"],
    [["--sources", "."], "is not empty"],
  ])("refuses %j, and writes nothing", (words, message) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "board.c"), "");
    const { status, stderr } = patchlabRunner(folder, ...words);
    expect(stderr).toContain(message);
    expect([status, readdirSync(folder)]).toEqual([1, ["board.c"]]);
  });
});
