import { afterEach, expect, it, vi } from "vitest";
import { compileC } from "../../src/index.js";
import { command, describeWith } from "../support/tools.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const WAVE = "#include <math.h>\ndouble wave(double x) {\n  return 2 * sin(x);\n}";

it("says how to get clang when it is missing", async () => {
  vi.stubEnv("PATH", "");
  vi.stubEnv("PATCHLAB_CLANG", "");
  await expect(compileC(WAVE)).rejects.toThrow(/needs clang 13 or later.*PATH\. Install it \(/);
  vi.stubEnv("PATCHLAB_CLANG", process.execPath);
  await expect(compileC(WAVE)).rejects.toThrow(/PATCHLAB_CLANG names .* not such a clang/);
});

describeWith([command("clang-19")], "compileC", () => {
  it.each([
    ["x86_64", "EM_X86_64"],
    ["aarch64", "EM_AARCH64"],
    ["armv7", "EM_ARM"],
    ["thumbv7em", "EM_ARM"],
    ["riscv64", "EM_RISCV"],
  ] as const)("makes an object for %s, in which a call is a hole", async (arch, machine) => {
    const elf = await compileC(WAVE, { arch });
    expect(elf.header.machine).toBe(machine);
    const wave = elf.symbols.get("wave");
    expect(wave.isThumb).toBe(arch === "thumbv7em");
    expect(wave.relocations.map(({ symbol }) => symbol?.name)).toContain("sin");
    const { instructions } = await wave.disassemble();
    expect(instructions.map(({ source }) => source?.text?.trim())).toContain("return 2 * sin(x);");
  });

  it("lets flags override its own", async () => {
    const size = async (flags) =>
      (await compileC("int f(int n) { return N * n; }", { flags })).symbols.get("f").size;
    expect(await size(["-DN=3", "-O0"])).toBeGreaterThan(await size("-DN=3"));
    await expect(size(["-DN=3", "-E"])).rejects.toThrow(/-E, clang does not make an ELF object/);
    await expect(size(3)).rejects.toThrow(/flags must be an array of strings/);
  });

  it("reports errors and warnings by the source's own lines", async () => {
    await expect(compileC("\ufeffint f(void) {\r\n  return y;\r\n}")).rejects.toThrow(
      /cell\.c:2:10: error: use of undeclared identifier 'y'/,
    );
    await expect(compileC("#include <stdio.h>", { arch: "thumbv7em" })).rejects.toThrow(
      /'stdio.h' file not found[^]*only the headers that need no C library/,
    );
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    await compileC("int f(void) { int unused; return 1; }");
    expect(warn.mock.calls[0][0]).toMatch(/cell\.c:1:19: warning: unused variable/);
  });
});
