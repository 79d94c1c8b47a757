/** A runner says which processor it is on, and so gets code that runs there, or a refusal. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import * as p from "../../src/index.js";
import { platform } from "../../src/support/platform.js";
import { scratchFolder } from "../support/command.js";
import { crossLibraries, describeWith, EMULATORS } from "../support/tools.js";
import { closing, CROSS, expectWorking, fixture, make, QEMU_SYSTEM } from "./support.js";

describeWith([EMULATORS.armv7], "the prebuilt runner for 32-bit Arm", () => {
  it("is refused on a Pi Zero's processor, and works on a Pi 2's", async () => {
    const runner = platform.programs.runnerPath("linux-armv7");
    const on = (cpu) => p.connect({ command: ["qemu-arm", "-cpu", cpu, runner] });
    await expect(on("arm1176")).rejects.toThrow(
      `The runner's processor is "armv6", which runs none`,
    );
    await expectWorking(await closing(on("cortex-a7")));
  });
});

describeWith(
  [EMULATORS.armv7, ...CROSS, crossLibraries("armhf")],
  "a runner built for ARMv6",
  () => {
    // The C library here is ARMv7 code, so only the processor that it works on can be tried.
    it("is told by Linux that it is on an ARMv7", async () => {
      const compiler =
        "clang-19 --target=arm-linux-gnueabihf -march=armv6 -mfpu=vfp -fuse-ld=lld-19";
      const runner = make(scratchFolder(), "patchlab-runner", `CC=${compiler}`);
      const command = ["qemu-arm", "-cpu", "cortex-a7", "-L", "/usr/arm-linux-gnueabihf", runner];
      await expectWorking(await closing(p.connect({ command, arch: "armv7" })));
    });
  },
);

describeWith([QEMU_SYSTEM, ...CROSS], "a runner for a Cortex-M", () => {
  function firmware(cpu) {
    const script = join(scratchFolder(), "m33.ld");
    const sections =
      ".text 0x10000000 : { KEEP(*(.vectors)) *(.text* .rodata*) } /DISCARD/ : { *(.ARM.exidx*) }";
    writeFileSync(script, `ENTRY(on_reset) SECTIONS { ${sections} }`);
    const flags = `thumbv7em=--target=arm-none-eabihf -mcpu=${cpu} -T "${script}"`;
    return make(scratchFolder(), "mps2.elf", flags, `MPS2="${fixture("m33-port.c")}"`);
  }

  it("gets the M4F's code on a Cortex-M33, and gives the notebook's numbers", async () => {
    const command = [
      ...["qemu-system-arm", "-machine", "mps2-an505", "-nodefaults", "-display", "none"],
      ...["-no-reboot", "-serial", "stdio", "-kernel", firmware("cortex-m33")],
    ];
    const target = await closing(p.connect({ command, precision: "f32" }));
    expect(target.runner).toMatchObject({ architecture: "thumbv7em", instructionSet: "m4f" });
    const x = p.variable(0.7);
    const results = [p.sin(x).div(x), p.exp(x), p.variable.int(7).mul(-3)];
    await target.compile(results);
    await target.run();
    expect(await target.readValue(results)).toEqual(p.evaluate(results, { precision: "f32" }));
  });

  it("is not built for one that lacks some of our instructions", () => {
    expect(() => firmware("cortex-m33+nodsp")).toThrow("needs a Cortex-M with an FPU and the DSP");
  });
});
