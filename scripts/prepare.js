/**
 * npm's `prepare` step: builds after `npm install` in a clone, before `npm pack`, and for an
 * installation from git. For that, npm clones the repository, starts a second npm to install the
 * clone's dependencies, and then packs the clone. Both run this script.
 */
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { build, ROOT } from "./bootstrap.js";

const { env } = process;
const inSecondNpm = env._PACOTE_NO_PREPARE_ !== undefined && ROOT.includes("git-clone");

function install(...options) {
  const words = [env.npm_execpath, "install", "--ignore-scripts", "--dry-run=false", ...options];
  execFileSync(process.execPath, words, { cwd: ROOT, stdio: ["ignore", 2, 2] });
}

/**
 * The second npm inherits `--global`, and so makes the global package a link to the clone, which is
 * about to be deleted. This puts a folder in its place, as `--install-links` would have.
 */
function replaceGlobalLink() {
  const library = process.platform === "win32" ? "" : "lib";
  const link = join(env.npm_config_global_prefix, library, "node_modules", env.npm_package_name);
  if (!lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (realpathSync(link) !== realpathSync(ROOT)) return;
  unlinkSync(link);
  // The first npm may have unpacked parts of packages through the link.
  rmSync(join(ROOT, "node_modules"), { recursive: true, force: true });
  try {
    install("--install-links", ROOT);
  } catch {
    // The first npm was still unpacking into the same folder. By now it has finished.
    install("--install-links", ROOT);
  }
}

if (!inSecondNpm) {
  if (!existsSync(join(ROOT, "node_modules", "esbuild"))) {
    install("--global=false", `--prefix=${ROOT}`, "--omit=dev", "--no-save");
  }
  await build();
} else if (env.npm_config_global === "true") {
  replaceGlobalLink();
}
