/** Builds the Node-API addon with the system's C compiler. node-gyp would need the network. */
import { mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { builtin, requireFromPackage } from "./builtins.js";
import { packagePath } from "./package-root.js";

const SOURCES = ["addon.c", "core.c", "pool.c", "posix.c"];
const DARWIN_FLAGS = [
  // Node-API's functions are in the executable that loads the addon.
  ...["-undefined", "dynamic_lookup"],
  // Under Rosetta, Node and the compiler may disagree on what the machine is.
  ...["-arch", process.arch === "x64" ? "x86_64" : "arm64"],
];
const ADDON_NAME = `runner-${process.platform}-${process.arch}.node`;

/** Where the package's build puts the addon. */
export function prebuiltAddonPath(): string {
  return packagePath("dist", ADDON_NAME);
}

/** Where an addon built at first use goes. */
export function cachedAddonPath(): string {
  return join(buildFolder(), ADDON_NAME);
}

/** A folder for what is built from these C sources, as the package's own may be read-only. */
export function buildFolder(): string {
  const hash = builtin("crypto").createHash("sha256");
  const names = readdirSync(packagePath("runner"), { recursive: true, encoding: "utf8" });
  for (const name of names.filter((file) => /\.[ch]$/.test(file)).sort()) {
    hash.update(readFileSync(packagePath("runner", name)));
  }
  return join(cacheFolder(), hash.update(process.arch).digest("hex").slice(0, 16));
}

/** patchlab's folder in the user's cache. */
export function cacheFolder(): string {
  const { homedir } = builtin("os");
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "patchlab");
}

/** Compiles the addon to `output`, or throws with the reason. */
export function buildAddon(output: string): void {
  const { spawnSync } = builtin("child_process");
  const headers = (requireFromPackage("node-api-headers") as { include_dir: string }).include_dir;
  const unfinished = `${output}.${process.pid}`;
  const flags = [
    ...["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-fvisibility=hidden", "-pthread"],
    ...["-shared", "-fPIC", `-I${headers}`, "-o", unfinished],
    ...(process.platform === "darwin" ? DARWIN_FLAGS : []),
    ...SOURCES.map((name) => packagePath("runner", name)),
  ];
  mkdirSync(dirname(output), { recursive: true });
  const compilers = process.env.CC ? [process.env.CC] : ["cc", "gcc", "clang"];
  for (const compiler of compilers) {
    const { error, status, stderr } = spawnSync(compiler, flags, { encoding: "utf8" });
    if (error) continue;
    if (status !== 0) throw new Error(`${compiler} failed: ${stderr.trim()}`);
    return renameSync(unfinished, output);
  }
  throw new Error(`no C compiler was found (tried ${compilers.join(", ")})`);
}
