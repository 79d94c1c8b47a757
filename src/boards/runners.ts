/** Where runners come from: the prebuilt ones, the one for this machine, and those under QEMU. */
import { platform } from "../support/platform.js";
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

/** The command that installs `qemu-system-arm` on this system. */
export const QEMU_INSTALLER =
  { darwin: "brew install qemu", win32: "scoop install qemu" }[platform.system] ??
  "sudo apt-get install qemu-system-arm";

export function hostRunner(): Launch {
  return { command: [platform.programs.runnerPath()] };
}

export function emulatedLinux(arch: string): Launch {
  if (arch === platform.hostArchitecture && platform.system !== "win32") return hostRunner();
  if (platform.system !== "linux") {
    throw new Error(
      `QEMU runs ${arch} Linux programs only on Linux. Here, use emulate("thumbv7em"), or connect() to a board.`,
    );
  }
  return {
    command: [LINUX_EMULATORS[arch], platform.programs.runnerPath(`linux-${arch}`)],
    remedy: "Install it with `sudo apt-get install qemu-user`.",
  };
}

export function emulatedBoard(board: "mps2-an386" | "mps2-an500"): Launch {
  return {
    command: [
      ...["qemu-system-arm", "-machine", board, "-nodefaults", "-display", "none", "-no-reboot"],
      ...["-serial", "stdio", "-semihosting-config", "enable=on,target=native"],
      ...["-kernel", platform.files.packagePath("runner", "prebuilt", FIRMWARE)],
    ],
    remedy: `Install it with \`${QEMU_INSTALLER}\`.`,
  };
}
