/** Runs the build with nothing but Node and the package's dependencies, so it is JavaScript. */
import { execFileSync } from "node:child_process";
import { accessSync, constants, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export async function build() {
  const esbuild = await import("esbuild");
  // Beside build.ts, the bundle finds the same packages and files.
  const outfile = join(ROOT, "scripts", `.build-${process.pid}.mjs`);
  try {
    await esbuild.build({
      entryPoints: [join(ROOT, "scripts", "build.ts")],
      outfile,
      bundle: true,
      format: "esm",
      platform: "node",
      packages: "external",
    });
    // Standard output belongs to the command that is waiting.
    execFileSync(process.execPath, [outfile], { cwd: ROOT, stdio: ["ignore", 2, 2] });
  } finally {
    rmSync(outfile, { force: true });
  }
}

export async function buildAtFirstUse() {
  try {
    accessSync(ROOT, constants.W_OK);
    process.stderr.write("patchlab was installed without its build step. Building it, once…\n");
    await build();
  } catch (error) {
    const remedy = ["EACCES", "EROFS"].includes(error.code)
      ? 'Run "patchlab doctor" once as the user who installed it.'
      : 'Install it again without --ignore-scripts, or run "npm install" there.';
    process.stderr.write(`patchlab: cannot build ${ROOT}: ${error.message}\n${remedy}\n`);
    process.exit(1);
  }
}
