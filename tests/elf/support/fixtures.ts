/** Builds ELF files from our own sources, in a folder that is removed afterwards. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { command } from "../../support/tools.js";

export const TOOLCHAIN = [command("clang-19"), command("ld.lld-19", "lld-19")];
export const READELF = command("readelf", "binutils");

/** Every supported processor, in each byte order that it has. */
export const TARGETS = {
  i386: "i386-linux-gnu",
  x86_64: "x86_64-linux-gnu",
  arm: "armv7a-linux-gnueabihf",
  armeb: "armebv7a-linux-gnueabihf",
  thumb: "thumbv7a-linux-gnueabihf -mthumb",
  thumbeb: "thumbebv7a-linux-gnueabihf -mthumb",
  aarch64: "aarch64-linux-gnu",
  aarch64_be: "aarch64_be-linux-gnu",
  mips: "mips-linux-gnu",
  mipsel: "mipsel-linux-gnu",
  mips64: "mips64-linux-gnuabi64",
  mips64el: "mips64el-linux-gnuabi64",
  riscv32: "riscv32-linux-gnu",
  riscv64: "riscv64-linux-gnu",
};
export type TargetName = keyof typeof TARGETS;
export const TARGET_NAMES = Object.keys(TARGETS) as TargetName[];

const SAMPLE = readFileSync(new URL("../fixtures/sample.c", import.meta.url), "utf8");
export const PROGRAM = readFileSync(new URL("../fixtures/program.c", import.meta.url), "utf8");

export function run(program: string, args: string[], input?: string) {
  const env = { ...process.env, LC_ALL: "C" };
  return execFileSync(program, args, { input, env, stdio: "pipe", maxBuffer: 2 ** 28 }).toString();
}

export const CORTEX_M4 = "thumbv7em-none-eabihf -mcpu=cortex-m4";

const linkerScript = (origin: string) => `
  MEMORY { FLASH (rx) : ORIGIN = ${origin}, LENGTH = 256K  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 64K }
  SECTIONS {
    .text : { *(.text*) } > FLASH
    .rodata : { *(.rodata*) } > FLASH
    .data : { *(.data*) } > RAM AT > FLASH
    .fast : { *(.fast) } > RAM AT > FLASH
    .bss (NOLOAD) : { *(.bss*) } > RAM
    /DISCARD/ : { *(.ARM.exidx*) }
  }`;

export function useFixtures() {
  let folder: string | undefined;
  let count = 0;
  afterAll(() => folder && rmSync(folder, { recursive: true }));
  const path = (name = `file${count++}`) =>
    join((folder ??= mkdtempSync(join(tmpdir(), "patchlab-elf-"))), name);

  /** @param target One of `TARGETS`, or a triple with any flags that go with it. */
  function compile(target: string, source: string, flags = "", output = path()) {
    const words = `--target=${TARGETS[target] ?? target} -O1 -x c ${flags} -c - -o`.split(/ +/);
    if (!existsSync(output)) run("clang-19", [...words, output], source);
    return output;
  }
  function link(inputs: string[], flags: string, output = path()) {
    if (!existsSync(output)) run("ld.lld-19", [...inputs, ...flags.split(" "), "-o", output]);
    return output;
  }
  const pic = (target: TargetName) => compile(target, SAMPLE, "-fPIC", path(`${target}-pic.o`));

  return {
    path,
    compile,
    link,
    pic,
    assemble: (target: string, source: string) => compile(target, source, "-x assembler"),
    object: (target: TargetName) => compile(target, SAMPLE, "-fno-pic -g", path(`${target}.o`)),
    library: (target: TargetName) =>
      link([pic(target)], "-shared -soname libsample.so --build-id", path(`${target}.so`)),
    /** `program.c`, linked to a library that defines `puts`. */
    program(target: TargetName, isPie: boolean, flags = "") {
      const puts = compile(
        target,
        "int puts(const char *text) { return 0; }",
        "-fPIC",
        path(`${target}-puts.o`),
      );
      const library = link([puts], "-shared", path(`${target}-puts.so`));
      const object = compile(target, PROGRAM, `${isPie ? "-fPIE" : "-fno-pic"} ${flags}`);
      return link([object, library], isPie ? "-pie -e main" : "-e main");
    },
    /** `program.c` for a Cortex-M4, with its variables' initial values in flash. */
    firmware(source = PROGRAM, origin = "0x08000000") {
      const script = path();
      writeFileSync(script, linkerScript(origin));
      const whole = `${source}\nint puts(const char *text) { return *(volatile char *)text; }`;
      const object = compile(
        CORTEX_M4,
        whole,
        "-g -gembed-source -ffunction-sections -fno-builtin",
      );
      return link([object], `-T ${script} -e main --gc-sections`);
    },
    write(contents: Uint8Array | string, name?: string) {
      const output = path(name);
      writeFileSync(output, contents);
      return output;
    },
  };
}

/** A copy of a 64-bit little-endian file, changed through a view of it. */
export function edited(
  path: string,
  edit: (view: DataView, sectionHeader: (i: number) => number) => void,
) {
  const bytes = new Uint8Array(readFileSync(path));
  const view = new DataView(bytes.buffer);
  const table = Number(view.getBigUint64(40, true));
  edit(view, (index) => table + 64 * index);
  return bytes;
}

/** A copy of a file in either class, without its section headers. */
export function withoutSections(path: string) {
  const bytes = new Uint8Array(readFileSync(path));
  return bytes[4] === 2
    ? bytes.fill(0, 40, 48).fill(0, 60, 64)
    : bytes.fill(0, 32, 36).fill(0, 48, 52);
}
