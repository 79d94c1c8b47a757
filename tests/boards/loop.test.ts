import { describe, expect, it } from "vitest";
import { clamp, connect, emulate, state, Target, variable } from "../../src/index.js";
import { DISPLAY } from "../../src/support/bundle.js";
import { formatTime } from "../../src/boards/timing.js";
import { command, describeWith } from "../support/tools.js";
import { closing, expectWorking, HOST_RUNNER, MACHINES, QEMU_SYSTEM } from "./support.js";

/** A PID controller that moves a mass on a spring, which is simulated in the same program. */
function controlledMass() {
  const step = 0.02;
  const setpoint = variable(1);
  const [position, velocity, integral, before] = [state(0), state(0), state(0), state(0)];
  const error = setpoint.sub(position);
  const rate = position.sub(before).div(step);
  const force = clamp(error.mul(40).add(integral.mul(60)).sub(rate.mul(10)), -50, 50);
  const nextVelocity = velocity.add(force.sub(position.mul(4)).sub(velocity.mul(0.5)).mul(step));
  integral.update(integral.add(error.mul(step)));
  before.update(position);
  velocity.update(nextVelocity);
  position.update(position.add(nextVelocity.mul(step)));
  return { setpoint, position, force };
}

function counter() {
  const count = state(0);
  count.update(count.add(1));
  return count;
}

const sum = (histogram) => histogram.bins.reduce((total, { count }) => total + count, 0);

for (const [name, tools, open] of MACHINES) {
  describeWith(tools, `a periodic loop on ${name}`, () => {
    it("settles a plant with a PID controller, tick for tick as Target does", async () => {
      const { position, force } = controlledMass();
      const target = await closing(open());
      const { precision } = await target.compile(position, force);
      const control = await target.start({ period: 0.001, ticks: 250, record: { position } });
      expect(await control.wait()).toBe(250);

      const { ticks, values } = await control.recording();
      expect(values.position[0]).toBeLessThan(0.1);
      for (const late of values.position.slice(200)) expect(late).toBeCloseTo(1, 2);
      // At rest the controller holds the spring, which only its integral can do.
      expect(await target.readValue(force)).toBeCloseTo(4, 1);

      const local = new Target({ precision });
      local.compile(position);
      expect(values.position).toEqual(ticks.map(() => (local.run(), local.readValue(position))));
      const { latency, duration } = await control.timing();
      expect([ticks.length, sum(latency), sum(duration)]).toEqual([250, 250, 250]);
    });

    it("takes writes and gives snapshots between two ticks", async () => {
      const target = await closing(open());
      const inputs = variable(new Array(1200).fill(0));
      const count = counter();
      const outputs = inputs.add(count);
      await target.compile(outputs);
      const control = await target.start({ period: 0.001, priority: 0 });
      const counts = new Set();
      for (let round = 1; round <= 8; round++) {
        await target.writeValue(inputs, new Array(1200).fill(round));
        const [xs, ys, now, notKept] = await target.readValue([
          inputs,
          outputs,
          count,
          count.mul(2),
        ]);
        expect(new Set(xs)).toEqual(new Set([round]));
        expect(new Set(ys)).toEqual(new Set([round + now - 1]));
        expect(notKept).toBe(2 * (now - 1));
        counts.add(now);
      }
      expect(counts.size).toBe(8);
      expect((await control.stop()).ticks).toBe(await target.readValue(count));
    });
  });
}

describe("a periodic loop", () => {
  it("follows a new setpoint", async () => {
    const { setpoint, position } = controlledMass();
    const target = await closing(connect());
    await target.compile(position);
    const control = await target.start({ period: 0.0005 });
    await target.writeValue(setpoint, -0.5);
    await control.wait((await control.timing()).ticks + 300);
    expect(await target.readValue(position)).toBeCloseTo(-0.5, 2);
  });

  it("ticks while JavaScript is blocked, and never ahead of its deadlines", async () => {
    const target = await closing(connect());
    await target.compile(counter());
    const began = performance.now();
    const control = await target.start({ period: 0.002 });
    const before = (await control.timing()).ticks;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    const { ticks, skipped, overruns } = await control.stop();
    expect(ticks).toBeGreaterThan(before + 10);
    expect(ticks + skipped - 2).toBeLessThanOrEqual((performance.now() - began) / 2);
    expect(skipped).toBeGreaterThanOrEqual(overruns);
  });

  it("records the latest ticks while it runs", async () => {
    const target = await closing(connect());
    const count = counter();
    const record = { count, pair: [count.mul(-1), count.gt(30)] };
    await target.compile(record);
    const control = await target.start({ period: 0.001, history: 25, record });
    await control.wait(60);
    const whileRunning = await control.recording();
    const { ticks: total } = await control.stop();
    await target.close();
    const atTheEnd = await control.recording();
    expect(atTheEnd.ticks).toEqual(Array.from({ length: 25 }, (_, i) => total - 25 + i));
    for (const { ticks, values } of [whileRunning, atTheEnd]) {
      expect(values.count).toEqual(ticks.map((tick) => tick + 1));
      expect(values.pair).toEqual(ticks.map((tick) => [-tick, true]));
    }
  });

  it("hands the program back when it ends, however it ends", async () => {
    const target = await closing(connect());
    const count = counter();
    await target.compile(count);
    await target.start({ period: 60, ticks: 1 });
    await target.run(10);
    expect(await target.readValue(count)).toBe(11);

    const slow = await target.start({ period: 3600 });
    await expect(target.run()).rejects.toThrow("Call its stop() first");
    await expect(target.start({ period: 1 })).rejects.toThrow("Call its stop() first");
    const waiting = slow.wait();
    await expectWorking(target);
    expect(await waiting).toBe(1);
    expect((await slow.stop()).ticks).toBe(1);
  });

  it("displays its timing", async () => {
    const target = await closing(connect());
    await target.compile(counter());
    const control = await target.start({ period: 0.001, ticks: 20, priority: 0 });
    await control.wait();
    const { latency } = await control.timing();
    expect(latency.worst).toBeGreaterThanOrEqual(latency.bins.at(-1).from);
    expect(latency.worst).toBeLessThanOrEqual(latency.bins.at(-1).to);
    const bundle = await control[DISPLAY]();
    expect(bundle["text/plain"]).toMatch(
      /^20 ticks every 1 ms, .*\nLatency: .*\n.*not asked for\.$/,
    );
    expect(bundle["text/html"]).toMatch(/^<p.*20 ticks.*<img /);
    expect([2, 0.0009996, 1.234e-5, 0].map(formatTime)).toEqual(["2 s", "1 ms", "12.3 µs", "0 ns"]);
  });

  it("refuses bad options by name", async () => {
    const target = await closing(connect());
    const x = variable(1);
    await target.compile(x.add(1));
    const refusals = [
      [0.001, "takes options such as"],
      [{}, "the period must be from 0.00001 to 86400 seconds, but got undefined"],
      [{ period: 1e-9 }, "but got 1e-9"],
      [{ period: 1, rate: 1 }, 'Unknown option "rate"'],
      [{ period: 1, ticks: 0 }, '"ticks" must be a whole number, 1 or more'],
      [{ period: 1, priority: 100 }, "from 0 to 99"],
      [{ period: 1, record: x }, '"record" takes values by name'],
      [{ period: 1, record: { y: x.mul(3) } }, "does not keep record.y. Pass it to compile()"],
      [{ period: 1, inputs: { x } }, 'no input "x". Build a runner with hooks'],
    ];
    for (const [options, message] of refusals) {
      await expect(target.start(options)).rejects.toThrow(message);
    }
  });
});

describeWith(
  [command("prlimit", "util-linux"), command("setpriv", "util-linux")],
  "a loop without privileges",
  () => {
    it("runs all the same, and says what it was refused", async () => {
      const asRoot =
        process.getuid() === 0 ? ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] : [];
      const command = ["prlimit", "--rtprio=0", "--memlock=0", ...asRoot, HOST_RUNNER];
      const target = await closing(connect({ command }));
      await target.compile(counter());
      const control = await target.start({ period: 0.001, ticks: 5 });
      await control.wait();
      const timing = await control.timing();
      expect(timing).toMatchObject({ ticks: 5, realTime: false, memoryLocked: false });
      expect(String(timing)).toMatch(/No real-time priority.*ulimit -r.*not locked.*ulimit -l/);
    });
  },
);

describeWith([QEMU_SYSTEM], "a loop that a board has no room for", () => {
  it("is refused, and the board goes on", async () => {
    const target = await closing(emulate("thumbv7em"));
    const count = counter();
    await target.compile(count);
    await expect(target.start({ period: 1, record: { count }, history: 1e6 })).rejects.toThrow(
      "a history of 1000000 ticks: it has too little memory",
    );
    await expectWorking(target);
  });
});
