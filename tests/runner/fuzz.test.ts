import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { scratchFolder } from "../support/command.js";
import { describeWith } from "../support/tools.js";
import { CROSS } from "../boards/support.js";

const LIBFUZZER = {
  name: "libFuzzer",
  install: "apt-get install libclang-rt-19-dev",
  present() {
    const query = ["-print-resource-dir"];
    const { stdout } = spawnSync("clang-19", query, { encoding: "utf8" });
    return Boolean(stdout) && existsSync(`${stdout.trim()}/include/fuzzer`);
  },
};

describeWith([...CROSS, LIBFUZZER], "the runner's parser under libFuzzer and ASan", () => {
  it("survives a short seeded run, which reaches every command", () => {
    const script = ["--import", "tsx", "scripts/fuzz-runner.ts"];
    const flags = [
      "-seed=1",
      "-runs=40000",
      "-print_coverage=1",
      `-artifact_prefix=${scratchFolder()}/`,
    ];
    const { status, stderr } = spawnSync(process.execPath, [...script, ...flags], {
      cwd: packagePath(),
      encoding: "utf8",
    });
    expect(status, stderr.slice(0, 20_000)).toBe(0);
    expect(stderr).toContain("Done 40000 runs");
    const missed = stderr.match(/^UNCOVERED_FUNC.*server\/commands\.c.*$/gm) ?? [];
    expect(missed.filter((line) => !line.includes("patchlab_report_fault"))).toEqual([]);
    expect(Number(/DONE\s+cov: (\d+)/.exec(stderr)[1])).toBeGreaterThan(300);
  });
});
