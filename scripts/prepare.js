/**
 * npm's `prepare` step: builds after `npm install` in a clone, before `npm pack`, and for an
 * installation from git. For that, npm clones the repository, starts a second npm to install the
 * clone's dependencies, and then packs the clone. Both run this script.
 */
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { build, ROOT } from "./bootstrap.js";

const { env } = process;
const inSecondNpm = env._PACOTE_NO_PREPARE_ !== undefined && ROOT.includes("git-clone");

function install(...options) {
  const words = [env.npm_execpath, "install", "--ignore-scripts", "--dry-run=false", ...options];
  execFileSync(process.execPath, words, { cwd: ROOT, stdio: ["ignore", 2, 2] });
}

if (!inSecondNpm) {
  if (!existsSync(join(ROOT, "node_modules", "esbuild"))) {
    install("--global=false", `--prefix=${ROOT}`, "--omit=dev", "--no-save");
  }
  await build();
} else if (env.npm_config_global === "true" && env.npm_config_install_links !== "true") {
  // The second npm inherited --global, so it has made the global package a link to the clone,
  // which is about to be deleted. This puts a folder in the link's place.
  install("--install-links", ROOT);
}
