import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import headers from "node-api-headers";
import { afterAll, beforeAll, expect, it } from "vitest";
import { command, describeWith } from "../../support/tools.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

describeWith([command("cc", "gcc")], "array code between guard pages", () => {
  let folder;
  const run = (...args) =>
    spawnSync(
      process.execPath,
      ["--import", "tsx", here("sweeps.ts"), join(folder, "guarded.node"), ...args],
      { encoding: "utf8" },
    );

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "patchlab-guard-"));
    const flags = ["-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", `-I${headers.include_dir}`];
    if (process.platform === "darwin") flags.push("-undefined", "dynamic_lookup");
    execFileSync("cc", [...flags, here("guarded.c"), "-o", join(folder, "guarded.node")]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it("touches nothing out of bounds, in any family", () => {
    const { status, signal, stdout, stderr } = run();
    expect({ status, signal, stderr }).toEqual({ status: 0, signal: null, stderr: "" });
    expect(Number(stdout)).toBeGreaterThan(40);
  });

  it("would be caught, as it is when the arrays are made four bytes too short", () => {
    expect(["SIGSEGV", "SIGBUS"]).toContain(run("sabotage").signal);
  });
});
