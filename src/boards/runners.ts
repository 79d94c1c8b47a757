/** Where runners come from: the prebuilt ones, the one for this machine, and those under QEMU. */
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../support/node/package-root.js";
import { buildFolder } from "../support/node/addon-build.js";
import { hostArchitecture } from "../runtime/addon.js";
import type { LinkOptions } from "./link.js";

export type Launch = Omit<LinkOptions, "timeout">;

/** The architectures that have a static Linux runner, and what emulates each. */
const LINUX_EMULATORS: Record<string, string> = {
  x86_64: "qemu-x86_64",
  aarch64: "qemu-aarch64",
  armv7: "qemu-arm",
  riscv64: "qemu-riscv64",
};
const FIRMWARE = "mps2-qemu.elf";

export const LINUX_ARCHITECTURES = Object.keys(LINUX_EMULATORS);
/** The files in `runner/prebuilt`, which are also their targets in `runner/Makefile`. */
export const PREBUILT_RUNNERS = [...LINUX_ARCHITECTURES.map((arch) => `linux-${arch}`), FIRMWARE];

/** The path of a static Linux runner that may be executed. */
export function linuxRunner(arch: string): string {
  const name = `linux-${arch}`;
  const path = packagePath("runner", "prebuilt", name);
  if (fs.statSync(path).mode & fs.constants.S_IXOTH) return path;
  // Some package managers drop the permission, and the package's folder may be read-only.
  return cached(name, (folder) => {
    fs.writeFileSync(join(folder, name), fs.readFileSync(path), { mode: 0o755 });
  });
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

export function hostRunner(): Launch {
  if (!hostArchitecture) {
    throw new Error(
      `There is no runner for ${process.platform} on ${process.arch}. Give connect() a command that starts one elsewhere.`,
    );
  }
  const isLinux = process.platform === "linux";
  return { command: [isLinux ? linuxRunner(hostArchitecture) : cached("patchlab-runner", build)] };
}

function build(folder: string): void {
  const words = ["--silent", "-C", packagePath("runner"), `OUT=${folder}`];
  const { error, status, stderr } = spawnSync("make", words, { encoding: "utf8" });
  if (status === 0) return;
  throw new Error(
    `Building this machine's runner needs make and a C compiler: ${error?.message ?? stderr.trim()}`,
  );
}

export function emulatedLinux(arch: string): Launch {
  if (arch === hostArchitecture) return hostRunner();
  if (process.platform !== "linux") {
    throw new Error(
      `QEMU runs ${arch} Linux programs only on Linux. Here, use emulate("thumbv7em"), or connect() to a board.`,
    );
  }
  return {
    command: [LINUX_EMULATORS[arch], linuxRunner(arch)],
    remedy: "Install it with `sudo apt-get install qemu-user`.",
  };
}

export function emulatedBoard(board: "mps2-an386" | "mps2-an500"): Launch {
  const install =
    process.platform === "darwin" ? "brew install qemu" : "sudo apt-get install qemu-system-arm";
  return {
    command: [
      ...["qemu-system-arm", "-machine", board, "-nodefaults", "-display", "none", "-no-reboot"],
      ...["-serial", "stdio", "-semihosting-config", "enable=on,target=native"],
      ...["-kernel", packagePath("runner", "prebuilt", FIRMWARE)],
    ],
    remedy: `Install it with \`${install}\`.`,
  };
}
