/** Builds exported C with real compilers, runs it, and reads its outputs back. */
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { structureOf } from "../../../src/export/structure.js";
import { sizeOf } from "../../../src/graph/node.js";
import { scratchFolder } from "../../support/command.js";
import { command } from "../../support/tools.js";

const WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Wdouble-promotion", "-Werror"];
const C99 = ["-std=c99", "-pedantic"];
const BARE = ["-nostdlib", "-static"];

export const ARM_GCC = command("arm-none-eabi-gcc", "gcc-arm-none-eabi");
const CLANG = [command("clang-19"), command("ld.lld-19", "lld-19")];
const QEMU_USER = command("qemu-riscv32", "qemu-user");

const withClang = (emulator, ...flags) => ({
  tools: [...CLANG, QEMU_USER],
  compiler: ["clang-19", ...flags, "-O1"],
  link: ["-fuse-ld=lld-19"],
  run: [emulator],
});

export const TOOLCHAINS = {
  // In GNU's dialect, and with the processor's fused multiply-add, gcc contracts unless it is told not to.
  gcc: {
    tools: [command("gcc")],
    compiler: ["gcc", "-O2", "-march=native", "-fno-stack-protector"],
    dialect: [],
  },
  clang: { tools: CLANG, compiler: ["clang-19", "-O2", "-march=native"] },
  "Cortex-M0": {
    tools: [ARM_GCC, command("qemu-system-arm")],
    compiler: ["arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb", "-Os"],
    link: ["-T", join(import.meta.dirname, "board.ld"), "-Wl,-e,0", "-lgcc"],
    run: [
      ...[
        "qemu-system-arm",
        "-M",
        "microbit",
        "-display",
        "none",
        "-serial",
        "none",
        "-semihosting",
      ],
      ...["-global", "nrf51-soc.sram-size=0x400000", "-global", "nrf51-soc.flash-size=0x400000"],
      "-kernel",
    ],
  },
  RV32: {
    tools: [command("riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf"), QEMU_USER],
    compiler: ["riscv64-unknown-elf-gcc", "-march=rv32imac", "-mabi=ilp32", "-O1"],
    link: ["-Wl,--no-relax,--no-warn-rwx-segments", "-lgcc"],
    run: ["qemu-riscv32"],
  },
};

/** The processors whose own square root the C file uses. */
export const WITH_FLOAT_UNITS = {
  aarch64: withClang("qemu-aarch64", "--target=aarch64-linux-gnu"),
  armv7: withClang("qemu-arm", "--target=armv7-linux-gnueabihf"),
  RV32D: withClang(
    "qemu-riscv32",
    "--target=riscv32-linux-gnu",
    "-march=rv32imafd",
    "-mabi=ilp32d",
    "-mno-relax",
  ),
};

/** A folder to work in. Anything that a tool says on stderr, even a warning, is an error. */
export function workshop() {
  const folder = scratchFolder();
  const write = (name, contents) => writeFileSync(join(folder, name), contents);
  const tool = (name, ...args) => {
    const { status, signal, stdout, stderr } = spawnSync(name, args, {
      cwd: folder,
      maxBuffer: 2 ** 28,
    });
    if (status !== 0 || stderr.length > 0)
      throw new Error(`${name}: ${signal ?? status} ${stderr}`.slice(0, 3000));
    return stdout;
  };
  const compile = ({ compiler, dialect = C99 }, name, program, options) => {
    write(`${name}.c`, program.toC(name, options));
    write(`${name}.h`, program.toHeader(name));
    tool(...compiler, ...dialect, ...WARNINGS, "-ffreestanding", "-c", `${name}.c`);
  };
  return { folder, write, tool, compile };
}

/** Every number in a program's outputs after some steps. `before` is C that runs after init. */
export function outputsInC(toolchain, program, { steps = 1, before = "", ...options } = {}) {
  const { write, tool, compile } = workshop();
  compile(toolchain, "f", program, options);
  write(
    "main.c",
    `#include "f.h"
    #include "${join(import.meta.dirname, "board.h")}"
    static f_data f;
    int main(void) {
      memset(&f, 0xa5, sizeof f);
      f_init(&f);
      ${before}
      for (int i = 0; i < ${steps}; i++) f_step(&f);
      put(&f.outputs, sizeof f.outputs);
      return 0;
    }`,
  );
  const { compiler, link = [], run = [] } = toolchain;
  tool(
    ...compiler,
    "-ffreestanding",
    "-fomit-frame-pointer",
    ...BARE,
    "main.c",
    "f.o",
    ...link,
    "-o",
    "main",
  );
  return decoded(tool(...run, "./main"), program);
}

function decoded(bytes, { made, outputs }) {
  const { offset: start, fields } = structureOf("f", made.layout, outputs).groups.at(-1);
  return fields.flatMap(({ kind, shape, offset, elementSize }) => {
    const float = elementSize === 8 ? "readDoubleLE" : "readFloatLE";
    const read = { float, int: "readInt32LE", bool: "readUInt8" }[kind];
    return Array.from({ length: sizeOf(shape) }, (_, i) =>
      bytes[read](offset - start + i * elementSize),
    );
  });
}

/** The same from a target in this process. */
export function outputsOf(target, values, steps = 1) {
  target.run(steps);
  const flatten = (x) => (typeof x === "object" ? Object.values(x).flatMap(flatten) : [Number(x)]);
  return flatten(target.readValue(values));
}
