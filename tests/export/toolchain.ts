/** Links exported programs against a freestanding C main, and runs the result. */
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../support/command.js";
import { command } from "../support/tools.js";

export const TOOLS = [
  command("clang-19"),
  command("ld.lld-19", "lld-19"),
  command("readelf", "binutils"),
  command("llvm-objdump-19", "llvm-19"),
  command("qemu-aarch64", "qemu-user"),
];

/**
 * qemu-user has no working Cortex-M, so Thumb code runs on its default ARM processor, which has
 * all the same instructions. The conformance suite runs it on the emulated boards.
 */
const EMULATORS = {
  x86_64: ["qemu-x86_64", "-cpu", "max"],
  aarch64: ["qemu-aarch64"],
  armv7: ["qemu-arm"],
  thumbv7em: ["qemu-arm"],
  riscv64: ["qemu-riscv64"],
};

/** A folder with NAME.o and NAME.h for each program, which is removed after the test. */
export function project(programs) {
  const folder = scratchFolder();
  const write = (name, contents) => writeFileSync(join(folder, name), contents);
  for (const [name, program] of Object.entries(programs)) {
    write(`${name}.o`, program.toObject(name));
    write(`${name}.h`, program.toHeader(name));
  }
  const [{ arch, compiled }] = Object.values(programs);
  // Firmware is not held to the code model of the stencils.
  const flags = compiled.options.instructionSet.scalar.flags.filter(
    (flag) => flag !== "-mcmodel=tiny",
  );

  /** Gives a tool's output. Anything that it says on stderr, even a warning, is an error. */
  const tool = (name, ...args) => {
    const { status, signal, stdout, stderr } = spawnSync(name, args, {
      cwd: folder,
      maxBuffer: 2 ** 28,
    });
    if (status !== 0 || stderr.length > 0)
      throw new Error(`${name}: ${signal ?? status} ${stderr}`);
    return stdout;
  };

  /** Runs C statements, in which `report(x)` hands a number back. */
  const run = (body, options = {}) => {
    const { linker = "ld.lld-19", declarations = "", moreFlags = [], withoutStackNote } = options;
    const includes = [
      join(import.meta.dirname, "freestanding.h"),
      ...Object.keys(programs).map((name) => `${name}.h`),
    ];
    const lines = includes.map((file) => `#include "${file}"`);
    write(
      "main.c",
      `${lines.join("\n")}\n${declarations}\nint main(void) {\n${body}\nreturn 0;\n}\n`,
    );
    const strict = [
      "-Wall",
      "-Wextra",
      "-Werror",
      "-ffreestanding",
      "-fomit-frame-pointer",
      "-fno-pic",
    ];
    tool("clang-19", ...flags, ...moreFlags, ...strict, "-O1", "-c", "main.c");
    if (withoutStackNote) tool("llvm-objcopy-19", "--remove-section=.note.GNU-stack", "main.o");
    tool(
      linker,
      "--fatal-warnings",
      "main.o",
      ...Object.keys(programs).map((name) => `${name}.o`),
      "-o",
      "main",
    );
    return reportsIn(tool(...EMULATORS[arch], "main"));
  };
  return { write, tool, run, flags };
}

/** Decodes what `report` in freestanding.h writes: a letter for the type, and eight bytes. */
function reportsIn(bytes) {
  const read = { d: "readDoubleLE", f: "readFloatLE", i: "readInt32LE" };
  return Array.from({ length: bytes.length / 9 }, (_, i) =>
    bytes[read[String.fromCharCode(bytes[9 * i])]](9 * i + 1),
  );
}
