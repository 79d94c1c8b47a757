/** What the tests of remote targets share: machines, builds and clean-up. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { connect, emulate, variable } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { hostRunner } from "../../src/boards/runners.js";
import { command, EMULATORS } from "../support/tools.js";

export const QEMU_SYSTEM = EMULATORS.thumbv7em;
export const MAKE = [command("make"), command("cc", "gcc")];
export const CROSS = [command("make"), command("clang-19"), command("ld.lld-19", "lld-19")];
export const [HOST_RUNNER] = hostRunner().command;
export const PATIENTLY = { timeout: 60_000, interval: 20 };

/** [name, tools, open] for every kind of machine that a runner runs on. */
export const MACHINES = [
  ["this machine", [], () => connect()],
  ["aarch64", [EMULATORS.aarch64], () => emulate("aarch64")],
  ["armv7", [EMULATORS.armv7], () => emulate("armv7")],
  ["riscv64", [EMULATORS.riscv64], () => emulate("riscv64")],
  ["a Cortex-M4F", [QEMU_SYSTEM], () => emulate("thumbv7em", { precision: "f32" })],
  ["a Cortex-M7", [QEMU_SYSTEM], () => emulate("thumbv7em")],
];
// The first release's runner. Never rebuild it: it stands for those that users have deployed.
if (process.platform === "linux" && process.arch === "x64") {
  const command = [fixture("runner-v1-x86_64")];
  MACHINES.push(["a version 1 runner", [], () => connect({ command })]);
}

/** The target, which is closed when the test ends. */
export async function closing(opening) {
  const target = await opening;
  onTestFinished(() => target.close());
  return target;
}

export function fixture(name) {
  return fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
}

/** Builds a target of the runner's Makefile in `folder`, and gives its path. */
export function make(folder, target, ...variables) {
  execFileSync("make", ["-s", "-C", packagePath("runner"), `OUT=${folder}`, ...variables, target], {
    stdio: "pipe",
  });
  return join(folder, target);
}

/** A process that has ended may linger as a zombie, where nothing reaps orphans. */
export function isAlive(pid) {
  try {
    return !execFileSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).includes(
      "Z",
    );
  } catch (error) {
    if (error.status === 1) return false;
    throw error;
  }
}

export async function expectWorking(target) {
  const x = variable(3);
  const y = x.mul(x).add(0.5);
  await target.compile(y);
  await target.writeValue(x, 4);
  await target.run();
  expect(await target.readValue(y)).toBe(16.5);
}
