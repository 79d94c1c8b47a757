/** Runs the lessons and saves their outputs: `npm run notebooks [-- PART_OF_A_NAME…]`. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeAtomically } from "../kernel/client/files/write.js";
import { packagePath } from "../src/support/node/package-root.js";

const parts = process.argv.slice(2);
const names = readdirSync(packagePath("notebooks"), { recursive: true, encoding: "utf8" })
  .filter((name) => /^[^.]*\.ipynb$/.test(name))
  .filter((name) => parts.length === 0 || parts.some((part) => name.includes(part)));
if (names.length === 0) throw new Error(`No lesson's name holds ${parts.join(" or ")}.`);

// In a copy, a lesson leaves no files behind, and one that fails keeps its old outputs.
const folder = mkdtempSync(join(tmpdir(), "lessons-"));
cpSync(packagePath("notebooks"), folder, { recursive: true });
for (const name of names) {
  const command = [packagePath("dist", "cli.js"), "run", name, "--output", name, "--quiet"];
  const { status } = spawnSync(process.execPath, command, { cwd: folder, stdio: "inherit" });
  if (status === 0) {
    writeAtomically(packagePath("notebooks", name), readFileSync(join(folder, name), "utf8"));
  } else {
    process.exitCode = 1;
  }
  console.log(`${name}: ${status === 0 ? "saved" : "failed, and left as it was"}`);
}
rmSync(folder, { recursive: true });
