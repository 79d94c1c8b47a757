import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { connect, state, variable } from "../../src/index.js";
import { writeSources } from "../../kernel/cli/runner-files.js";
import { emulatedBoard } from "../../src/boards/runners.js";
import { scratchFolder, useFolder } from "../support/command.js";
import { describeWith, EMULATORS } from "../support/tools.js";
import { closing, CROSS, fixture, make, MAKE, PATIENTLY, QEMU_SYSTEM } from "./support.js";

const folder = useFolder();

const boardWith = (firmware) => [...emulatedBoard("mps2-an386").command.slice(0, -1), firmware];

/** Does what docs/boards.md says: writes out the sources, and builds them with the example hooks. */
function buildExample(target) {
  const sources = join(scratchFolder(), "my runner");
  writeSources(sources);
  execFileSync("make", ["-s", "HOOKS=example-hooks.c", target], { cwd: sources });
  return join(sources, target);
}

async function expectHeated(target) {
  expect(target.runner).toMatchObject({ inputs: ["temperature"], outputs: ["heater"] });
  const [temperature, integral] = [variable(0), state(0)];
  const error = temperature.neg().add(60);
  integral.update(integral.add(error.mul(0.15)));
  const heater = error.mul(5).add(integral);
  await target.compile(heater);
  const wiring = { inputs: { temperature }, outputs: { heater } };
  const control = await target.start({
    period: 0.0005,
    ticks: 300,
    record: { temperature },
    ...wiring,
  });
  await control.wait();
  expect((await control.recording()).values.temperature[0]).toBe(20);
  expect(await target.readValue(temperature)).toBeCloseTo(60, 1);
  expect(await target.readValue(heater)).toBeCloseTo(40, 1);
}

describeWith(MAKE, "a runner with hooks", () => {
  let probe;
  beforeAll(() => {
    probe = make(folder, "patchlab-runner", `HOOKS="${fixture("probe-hooks.c")}"`);
  });

  const [DAWDLE, CRASH, HANG] = [1, 2, 3];
  async function startProbe(options = {}) {
    const target = await closing(connect({ command: [probe] }));
    const mode = variable(0);
    await target.compile(mode);
    const control = await target.start({ period: 0.01, outputs: { mode }, ...options });
    await vi.waitFor(() => expect(target.log).toMatch(/^start \d+/), PATIENTLY);
    return { target, control, mode, pid: Number(/\d+/.exec(target.log)) };
  }

  it("controls the example's plant", async () => {
    await expectHeated(await closing(connect({ command: [buildExample("patchlab-runner")] })));
  });

  it.each(["f64", "f32"])("converts floats, ints and bools in %s", async (precision) => {
    const target = await closing(connect({ command: [probe], precision }));
    const [negative, huge] = [variable.int(0), variable.int(0)];
    const inputs = { negative, huge, quarter: variable.bool(false), echo: variable(0) };
    const outputs = { ones: inputs.quarter, tens: negative.add(2) };
    await target.compile(inputs, outputs);
    await (await target.start({ period: 0.001, ticks: 2, inputs, outputs })).wait();
    expect(await target.readValue(inputs)).toEqual({
      negative: -7,
      huge: 2 ** 31 - 1,
      quarter: true,
      echo: -49,
    });

    const start = (wiring) => target.start({ period: 1, ...wiring });
    await expect(start({ outputs: { volts: huge } })).rejects.toThrow("Its outputs are mode, ones");
    await expect(start({ inputs: { echo: outputs.tens } })).rejects.toThrow("a single variable");
  });

  it("counts overruns, and drops the deadlines that they miss", async () => {
    const { target, control, mode } = await startProbe();
    await target.writeValue(mode, DAWDLE);
    await control.wait((await control.timing()).ticks + 4);
    const { overruns, skipped, duration } = await control.stop();
    expect(overruns).toBeGreaterThanOrEqual(5);
    expect(skipped).toBeGreaterThanOrEqual(10);
    expect(duration.worst).toBeGreaterThanOrEqual(0.025);
  });

  it("may refuse to start", async () => {
    const target = await closing(connect({ command: ["env", "REFUSE=1", probe] }));
    await target.compile(variable(0));
    await expect(target.start({ period: 1 })).rejects.toThrow("start hook returned false");
    await target.run();
  });

  it.each([
    ["its last tick", { ticks: 2 }, () => {}],
    ["stop()", {}, ({ control }) => control.stop()],
    ["compile()", {}, ({ target }) => target.compile(variable(1))],
    ["the end of its input", {}, ({ target }) => target.client.link.child.end()],
    ["SIGTERM", {}, ({ pid }) => process.kill(pid, "SIGTERM")],
  ])("makes its outputs safe, once, after %s", async (_, options, end) => {
    const running = await startProbe(options);
    await end(running);
    await vi.waitFor(() => expect(running.target.log).toContain("stop"), PATIENTLY);
    await running.target.close();
    expect(running.target.log).toMatch(/^start \d+\nstop$/);
  });

  it("makes its outputs safe after a crash, which is reported", async () => {
    const { target, mode } = await startProbe();
    await expect(target.writeValue(mode, CRASH)).rejects.toThrow(/stopped by SIGABRT[^]*\nstop$/);
  });

  it("can be closed while a hook hangs", async () => {
    const { target, mode } = await startProbe();
    const writing = expect(target.writeValue(mode, HANG)).rejects.toThrow("closed");
    await new Promise((resolve) => setTimeout(resolve, 200));
    await target.close();
    await writing;
  });
});

describeWith([EMULATORS.aarch64, ...CROSS], "a static runner with hooks", () => {
  describe.each([
    ["x86_64", process.arch === "x64" ? [] : ["qemu-x86_64"]],
    ["aarch64", ["qemu-aarch64"]],
    ["armv7", ["qemu-arm"]],
    ["riscv64", ["qemu-riscv64"]],
  ])("on %s", (arch, emulator) => {
    let runner;
    beforeAll(() => {
      runner = make(folder, `linux-${arch}`, `HOOKS="${fixture("bare-hooks.c")}"`);
    });

    async function startLoop() {
      const command = ["sh", "-c", 'echo $$; exec "$@"', "sh", ...emulator, runner];
      const target = await closing(connect({ command }));
      const crash = variable(0);
      await target.compile(crash);
      await target.start({ period: 0.01, priority: 0, outputs: { crash } });
      return { target, crash };
    }

    it.each(["SIGTERM", "SIGINT", "SIGHUP"])(
      "makes its outputs safe, once, on %s",
      async (signal) => {
        const { target } = await startLoop();
        process.kill(parseInt(target.log), signal);
        await target.client.link.child.ended;
        expect(target.log).toMatch(/^\d+\nstart\nstop$/);
      },
    );

    it("makes its outputs safe after a crash, which is reported", async () => {
      const { target, crash } = await startLoop();
      await expect(target.writeValue(crash, 1)).rejects.toThrow(/stopped by SIGSEGV[^]*\nstop$/);
    });
  });
});

describeWith([QEMU_SYSTEM, ...CROSS], "firmware with hooks", () => {
  let faulty;
  beforeAll(() => {
    faulty = make(folder, "mps2-qemu.elf", `HOOKS="${fixture("fault-hooks.c")}"`);
  });

  it("controls the example's plant", async () => {
    const command = boardWith(buildExample("mps2-qemu.elf"));
    await expectHeated(await closing(connect({ command, precision: "f32" })));
  });

  it.each([
    ["a write to sealed code", 1, /a forbidden memory access at address 0x[\da-f]{3,4} /],
    ["a jump into data", 2, /a forbidden memory access at address 0x200/],
    ["endless recursion", 3, /stopped by a stack overflow\./],
    ["an undefined instruction", 4, /an instruction that this processor lacks at address/],
  ])("reports %s", async (_, number, message) => {
    const target = await closing(connect({ command: boardWith(faulty), precision: "f32" }));
    const fault = variable(0);
    await target.compile(fault);
    await target.start({ period: 0.001, outputs: { fault } });
    await expect(target.writeValue(fault, number)).rejects.toThrow(message);
  });
});
