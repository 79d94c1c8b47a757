/** The size of a seven-state filter on microcontrollers, and what making it small costs in time. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Target } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { type Cell, printTable } from "../support/report.js";
import { ekf } from "./ekf.js";

const CORES = {
  "Cortex-M4F": ["-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"],
  "Cortex-M0": ["-mcpu=cortex-m0"],
};
const GOALS = ["speed", "size"] as const;

/** The two take turns, and the best round of each counts. */
const DRIVER = `
#include <stdio.h>
#include <time.h>
#include "speed.h"
#include "size.h"
#define TIME(name) { \\
  static name##_data filter; name##_init(&filter); struct timespec start, end; \\
  clock_gettime(CLOCK_MONOTONIC, &start); \\
  for (int i = 0; i < 100; i++) name##_step(&filter); \\
  clock_gettime(CLOCK_MONOTONIC, &end); \\
  double time = (end.tv_sec - start.tv_sec) * 1e7 + (end.tv_nsec - start.tv_nsec) / 100.0; \\
  if (time < name) name = time; }
int main(void) {
  double speed = 1e99, size = 1e99;
  for (int round = 0; round < 500; round++) { TIME(speed) TIME(size) }
  printf("%f %f", speed, size);
}`;

const folder = mkdtempSync(join(tmpdir(), "patchlab-bench-"));
const write = (name: string, contents: string | Uint8Array): void =>
  writeFileSync(join(folder, name), contents);

/** Undefined if the tool is missing or fails. */
function output(tool: string, ...words: string[]): string | undefined {
  try {
    return execFileSync(tool, words, { cwd: folder, encoding: "utf8" });
  } catch {
    return undefined;
  }
}

function flashOf(object: string): Cell {
  const [text, data] = output("arm-none-eabi-size", object)?.match(/\d+/g) ?? [];
  return text ? Number(text) + Number(data) : undefined;
}

function sizesOf(name: string, ...flags: string[]): Cell[] {
  return Object.values(CORES).map((core) =>
    output("arm-none-eabi-gcc", ...core, "-Os", "-ffreestanding", ...flags, "-c", `${name}.c`) ===
    undefined
      ? undefined
      : flashOf(`${name}.o`),
  );
}

try {
  const program = new Target({ arch: "thumbv7em", precision: "f32" }).compile(ekf());
  write("object.o", program.toObject("object"));
  for (const optimize of GOALS) {
    write(`${optimize}.c`, program.toC(optimize, { optimize }));
    write(`${optimize}.h`, program.toHeader(optimize));
  }
  write("library.h", "float sqrtf(float);\n#define sqrt sqrtf\n");
  write("driver.c", DRIVER);
  const python = process.env.PATCHLAB_PYTHON ? resolve(process.env.PATCHLAB_PYTHON) : "python3";
  output(python, packagePath("bench", "export", "casadi_ekf.py"));
  output("gcc", "-Os", "driver.c", "speed.c", "size.c", "-o", "driver");
  const times = output("./driver")?.split(" ").map(Number) ?? [];
  printTable(
    "A seven-state extended Kalman filter in f32: bytes of flash under gcc -Os, and a step on this machine",
    ["", ...Object.keys(CORES), "ns"],
    [
      ["toObject", flashOf("object.o"), "", ""],
      ...GOALS.map((goal, k) => [`toC for ${goal}`, ...sizesOf(goal), times[k]]),
      ["CasADi's C", ...sizesOf("peer", "-include", "library.h"), ""],
    ],
  );
} finally {
  rmSync(folder, { recursive: true });
}
