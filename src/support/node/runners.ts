/** Finds a stand-alone runner that this machine may execute. */
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { hostArchitecture } from "./addon.js";
import { builtin } from "./builtins.js";
import { cacheFolder } from "./cache.js";
import { packagePath } from "./package-root.js";

export function runnerPath(name?: string): string {
  if (name) return prebuiltRunner(name);
  if (!hostArchitecture || process.platform === "win32") {
    throw new Error(
      `There is no runner for ${process.platform} on ${process.arch}. Give connect() a command that starts one elsewhere.`,
    );
  }
  return process.platform === "linux"
    ? prebuiltRunner(`linux-${hostArchitecture}`)
    : cached("patchlab-runner", build);
}

function prebuiltRunner(name: string): string {
  const path = packagePath("runner", "prebuilt", name);
  if (fs.statSync(path).mode & fs.constants.S_IXOTH) return path;
  // Some package managers drop the permission, and the package's folder may be read-only.
  return cached(name, (folder) => {
    fs.writeFileSync(join(folder, name), fs.readFileSync(path), { mode: 0o755 });
  });
}

/** A folder for what is built from these C sources, as the package's own may be read-only. */
function buildFolder(): string {
  const hash = builtin("crypto").createHash("sha256");
  const names = fs.readdirSync(packagePath("runner"), { recursive: true, encoding: "utf8" });
  for (const name of names.filter((file) => /\.[ch]$/.test(file)).sort()) {
    hash.update(fs.readFileSync(packagePath("runner", name)));
  }
  return join(cacheFolder(), hash.update(process.arch).digest("hex").slice(0, 16));
}

/** A file in the user's cache, which `make` puts in a given folder the first time. */
function cached(name: string, make: (folder: string) => void): string {
  const path = join(buildFolder(), name);
  if (fs.existsSync(path)) return path;
  fs.mkdirSync(dirname(path), { recursive: true });
  const folder = fs.mkdtempSync(`${path}.`);
  try {
    make(folder);
    fs.renameSync(join(folder, name), path);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  return path;
}

function build(folder: string): void {
  const words = ["--silent", "-C", packagePath("runner"), `OUT=${folder}`];
  const { error, status, stderr } = builtin("child_process").spawnSync("make", words, {
    encoding: "utf8",
  });
  if (status === 0) return;
  throw new Error(
    `Building this machine's runner needs make and a C compiler: ${error?.message ?? stderr.trim()}`,
  );
}
