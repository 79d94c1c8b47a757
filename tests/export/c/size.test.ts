import { expect, it } from "vitest";
import { ekf } from "../../../bench/export/ekf.js";
import * as p from "../../../src/index.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import { expectClose } from "../../support/numbers.js";
import { describeWith, PYTHON, pythonModule } from "../../support/tools.js";
import { ARM_GCC, outputsInC, outputsOf, TOOLCHAINS, workshop } from "./toolchains.js";

const M4F = {
  compiler: [
    "arm-none-eabi-gcc",
    "-mcpu=cortex-m4",
    "-mfpu=fpv4-sp-d16",
    "-mfloat-abi=hard",
    "-Os",
  ],
};
const M0 = TOOLCHAINS["Cortex-M0"];

/** The bytes of an object that go to flash. */
function flashOf(tool, name) {
  const [text, data] = tool("arm-none-eabi-size", name).toString().match(/\d+/g).map(Number);
  return text + data;
}

describeWith([ARM_GCC, pythonModule("casadi")], "a seven-state filter built for size", () => {
  it("is smaller than CasADi's C for the same filter, under the same compiler", () => {
    const { tool, write, compile } = workshop();
    const values = ekf();
    const target = new p.Target({ precision: "f32" });
    const program = target.compile(values);
    const peer = JSON.parse(tool(PYTHON, packagePath("bench", "export", "casadi_ekf.py")));
    expectClose(outputsOf(target, values, 5), peer, 1e-4);

    // CasADi's size leaves out its square root, which it takes from a library.
    write("library.h", "float sqrtf(float);\n#define sqrt sqrtf\n");
    for (const toolchain of [M4F, M0]) {
      tool(...toolchain.compiler, "-include", "library.h", "-c", "peer.c");
      compile(toolchain, "small", program, { optimize: "size" });
      expect(flashOf(tool, "small.o")).toBeLessThan(flashOf(tool, "peer.o"));
    }
  }, 120_000);
});

describeWith(M0.tools, "the same filter on a Cortex-M0", () => {
  it("gives the bits of native code", () => {
    const values = ekf();
    const target = new p.Target({ precision: "f32" });
    const inC = outputsInC(M0, target.compile(values), { optimize: "size", steps: 50 });
    expect(inC).toEqual(outputsOf(target, values, 50));
  });
});
