/** Skips a suite by name when an outside tool is missing, or fails it under PATCHLAB_REQUIRE_TOOLS=1. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { describe, it } from "vitest";

export interface Tool {
  name: string;
  install: string;
  present(): boolean;
}

/** The Python that has the oracles: PATCHLAB_PYTHON, or the one on the PATH. */
export const PYTHON = process.env.PATCHLAB_PYTHON ?? "python3";

export function command(name: string, debianPackage = name): Tool {
  return {
    name,
    install: `apt-get install ${debianPackage}`,
    present: () => !spawnSync(name, ["--version"], { stdio: "ignore" }).error,
  };
}

/** What `emulate` needs for each architecture but x86-64. */
export const EMULATORS: Record<string, Tool> = {
  aarch64: command("qemu-aarch64", "qemu-user"),
  armv7: command("qemu-arm", "qemu-user"),
  riscv64: command("qemu-riscv64", "qemu-user"),
  thumbv7em: command("qemu-system-arm"),
};

/** Debian's C library, with its headers, for another architecture. */
export function crossLibraries(architecture: "arm64" | "armhf"): Tool {
  const triple = { arm64: "aarch64-linux-gnu", armhf: "arm-linux-gnueabihf" }[architecture];
  return {
    name: `the C library for ${architecture}`,
    install: `apt-get install libc6-dev-${architecture}-cross libgcc-12-dev-${architecture}-cross`,
    present: () =>
      [`/usr/${triple}/include/pthread.h`, `/usr/lib/gcc-cross/${triple}`].every(existsSync),
  };
}

export function pythonModule(name: string, pipPackage = name): Tool {
  const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))";
  return {
    name,
    install: `pip install ${pipPackage}`,
    present: () => spawnSync(PYTHON, ["-c", probe, name], { stdio: "ignore" }).status === 0,
  };
}

export function describeWith(tools: Tool[], title: string, body: () => void) {
  const missing = tools.filter((tool) => !tool.present());
  if (missing.length === 0) return describe(title, body);
  const reason = missing.map((tool) => `needs ${tool.name} (${tool.install})`).join("; ");
  if (process.env.PATCHLAB_REQUIRE_TOOLS === "1") {
    return it(title, () => {
      throw new Error(reason);
    });
  }
  process.stderr.write(`Skipped "${title}": ${reason}\n`);
  return it.skip(`${title}: ${reason}`, () => {});
}
