import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, it, onTestFinished } from "vitest";
import { connect, evaluate, state, variable } from "../../src/index.js";
import { scratchFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";
import {
  closing,
  CROSS,
  expectWorking,
  fixture,
  HOST_RUNNER,
  make,
  QEMU_SYSTEM,
} from "./support.js";

const SOCAT = command("socat");
const badLine = (fault) => [process.execPath, fixture("bad-line.mjs"), HOST_RUNNER, fault];

/** Sends a program of many frames, and checks that each of its runs happens once. */
async function expectExact(target, size) {
  const xs = variable(Array.from({ length: size }, (_, i) => i + 0.5));
  const runs = state(0);
  runs.update(runs.add(1));
  const ys = xs.mul(3).add(1);
  const { precision } = await target.compile(ys, runs);
  for (let i = 0; i < 12; i++) await target.run();
  expect(await target.readValue([ys, runs])).toEqual([evaluate(ys, { precision }), 12]);
}

describe("the line to a runner", () => {
  it("may start with a login banner, and may swallow the first greeting", async () => {
    const script = `printf 'Welcome to \\033[1mthe board\\033[0m\\r\\n####\\n#<hi>\\n$ '; read _; exec "$1"`;
    const target = await closing(connect({ command: ["sh", "-c", script, "sh", HOST_RUNNER] }));
    await expectWorking(target);
    expect(target.log).toBe("Welcome to the board\n####");
  });

  it.each(["noise", "silence"])("may suffer from %s", async (fault) => {
    const target = await closing(connect({ command: badLine(fault) }));
    await expectExact(target, 500);
    expect(target.client.link.resent).toBeGreaterThanOrEqual(2);
  });

  it("is given up when nothing gets through", async () => {
    await expect(connect({ command: badLine("ruin") })).rejects.toThrow(
      "50 frames in a row were damaged",
    );
  });
});

describeWith([SOCAT], "a terminal that echoes and edits lines", () => {
  it("carries the protocol", async () => {
    const socat = ["socat", "-", 'SYSTEM:exec \\"$RUNNER\\",pty,setsid,ctty'];
    const target = await closing(connect({ command: ["env", `RUNNER=${HOST_RUNNER}`, ...socat] }));
    expect(target.client.capacity).toBe(720);
    await expectExact(target, 500);
  });
});

describeWith([SOCAT, QEMU_SYSTEM, ...CROSS], "a board's UART on a serial device", () => {
  it("serves one notebook after another", async () => {
    const firmware = make(scratchFolder(), "mps2.elf");
    const machine = ["-machine", "mps2-an386", "-nodefaults", "-display", "none"];
    const qemu = spawn("qemu-system-arm", [...machine, "-serial", "pty", "-kernel", firmware]);
    onTestFinished(() => void qemu.kill("SIGKILL"));
    const [device] = /\/dev\/\S+/.exec(String(await once(qemu.stdout, "data")));
    const command = ["socat", "-", `${device},b115200,raw,echo=0`];

    await expect(connect({ command })).rejects.toThrow('does not compute in "f64". Choose f32.');
    const target = await closing(connect({ command, precision: "f32" }));
    await expectExact(target, 40);
  });
});
