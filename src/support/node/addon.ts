/** Loads this machine's prebuilt addon, once it has proved itself in a process of its own. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { concatBytes, crc32, encodeUtf8 } from "../bytes.js";
import type { Addon, Platform } from "../platform-interface.js";
import { builtin } from "./builtins.js";
import { cacheFolder } from "./cache.js";
import { packagePath } from "./package-root.js";

/** The systems and processors, by Node's names, that `runner/prebuilt` has an addon for. */
export const ADDON_HOSTS = ["linux-x64", "linux-arm64", "win32-x64", "darwin-x64", "darwin-arm64"];

const HOST = `${process.platform}-${process.arch}`;
const ARCHITECTURES: Record<string, Platform["hostArchitecture"]> = {
  x64: "x86_64",
  arm64: "aarch64",
};
/** Long enough for a virus scanner's first look at the file, on a busy machine. */
const PROOF_SECONDS = 60;

export const hostArchitecture = ARCHITECTURES[process.arch];

export function addonPath(): string {
  return packagePath("runner", "prebuilt", `${HOST}.node`);
}

let loaded: Addon | Error | undefined;

/** The addon, or the reason why there is none. */
export function loadAddon(): Addon | Error {
  try {
    return (loaded ??= openAddon());
  } catch (error) {
    return (loaded = error as Error);
  }
}

function openAddon(): Addon {
  if (!ADDON_HOSTS.includes(HOST)) {
    throw new Error(`there is no addon for ${process.platform} on ${process.arch}`);
  }
  const path = addonPath();
  const certificate = certificateOf(path);
  if (!existsSync(certificate)) {
    prove(path);
    remember(certificate);
  }
  const module = { exports: {} as Addon };
  process.dlopen(module, path);
  // Another thread of this process may have loaded it, and have set the count.
  if (module.exports.threads() === 0) module.exports.threads(defaultThreadCount());
  return module.exports;
}

/** A file that says that the proof succeeded. Another addon, Node or system needs another proof. */
function certificateOf(path: string): string {
  const conditions = [process.execPath, process.version, builtin("os").release()];
  const checksum = crc32(concatBytes([readFileSync(path), encodeUtf8(conditions.join("\n"))]));
  return join(cacheFolder(), "proved", `${HOST}-${checksum.toString(16)}`);
}

/** A failure is not remembered, since its cause may pass. */
function prove(path: string): void {
  const script = packagePath("runner", "addon", "prove.cjs");
  const trial = packagePath("runner", "prebuilt", `trial-${process.arch}.bin`);
  const { error, signal, status, stdout } = builtin("child_process").spawnSync(
    process.execPath,
    [script, path, trial],
    {
      // The user's options may start a debugger or load hooks. Electron must act as plain Node.
      env: { ...process.env, NODE_OPTIONS: "", ELECTRON_RUN_AS_NODE: "1" },
      encoding: "utf8",
      timeout: PROOF_SECONDS * 1000,
      killSignal: "SIGKILL",
      windowsHide: true,
    },
  );
  if (status === 0 && stdout === "proved") return;
  const ending = signal ? `it was killed by ${signal}` : `it exited with code ${status}`;
  throw new Error(
    `the addon failed its trial on this machine (${error?.message ?? (stdout || ending)})`,
  );
}

function remember(certificate: string): void {
  try {
    mkdirSync(dirname(certificate), { recursive: true });
    writeFileSync(certificate, "");
  } catch {
    // With no cache to write to, each process has the proof made again.
  }
}

function defaultThreadCount(): number {
  const setting = parseInt(process.env.PATCHLAB_THREADS ?? "");
  return setting > 0 ? Math.min(setting, 2 ** 16) : builtin("os").availableParallelism();
}
