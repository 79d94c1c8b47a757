import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import {
  connect,
  cos,
  emulate,
  grad,
  sin,
  sqrt,
  state,
  Target,
  variable,
  vector,
} from "../../src/index.js";
import { describeWith } from "../support/tools.js";
import { closing, expectWorking, MACHINES, QEMU_SYSTEM } from "./support.js";

for (const [name, tools, open] of MACHINES) {
  describeWith(tools, `a target on ${name}`, () => {
    it("gives what Target gives, through writes, states and values that were not kept", async () => {
      const remote = await closing(open());
      const [a, n, flag] = [variable(0.25), variable.int(-3), variable.bool(true)];
      const total = state(1);
      const next = total.add(sin(a));
      total.update(next);
      const outputs = { next, product: n.mul(7), negated: flag.not() };
      const { precision } = await remote.compile(outputs);
      const local = new Target({ precision });
      local.compile(outputs);

      const all = [outputs, a, total, sqrt(next.mul(a))];
      const steps = [
        (target) => target.run(5),
        (target) => target.writeValue([a, n, flag], [1.5, 2 ** 30, false]),
        (target) => target.run(),
        async (target) => (await target.run(), target.writeValue(total, 100)),
        (target) => target.run(0),
        (target) => target.run(2),
      ];
      for (const step of steps) {
        await step(remote);
        await step(local);
        expect(await remote.readValue(all)).toEqual(local.readValue(all));
      }
    });
  });
}

describeWith([QEMU_SYSTEM], "the emulated Cortex-M boards", () => {
  it.each([
    ["f32", "m4f", 1e-5],
    ["f64", "m7", 1e-12],
  ])("solve the two-joint arm in %s on the %s", async (precision, processor, tolerance) => {
    const goal = vector([0.7, 0.7]);
    let theta = vector([variable(0), variable(0)]);
    let joint, effector, error;
    for (let i = 0; i < 48; i++) {
      const [first, both] = [theta[0], theta[0].add(theta[1])];
      joint = vector([cos(first), sin(first)]).mul(1.8);
      effector = joint.add(vector([cos(both), sin(both)]).mul(2));
      error = goal.sub(effector).pow(2).sum();
      theta = theta.sub(grad(error, theta).mul(0.1));
    }
    const board = await closing(emulate("thumbv7em", { precision }));
    expect(board.runner).toMatchObject({ architecture: "thumbv7em", instructionSet: processor });
    await board.compile(error, theta, joint, effector);
    await board.run();

    // From 40-digit arithmetic.
    const expected = [
      ...[-0.7229548250761182, 2.6246931651132126, 1.3498781655349452, -1.190726223030303],
      ...[0.6998461501410441, 0.7006908063323235, 5.008831678791037e-7],
    ];
    const actual = (await board.readValue([theta, joint, effector, error])).flat();
    expected.forEach((value, i) => expect(Math.abs(actual[i] - value)).toBeLessThan(tolerance));
  });
});

describe("a remote target", () => {
  it("applies calls in order, awaited or not", async () => {
    const target = await closing(connect());
    const x = variable(1);
    const y = x.mul(2);
    void target.compile(y);
    const results = [1, 2, 3].map((value) => {
      void target.writeValue(x, value);
      void target.run();
      return target.readValue(y);
    });
    expect(await Promise.all(results)).toEqual([2, 4, 6]);
  });

  it("runs exactly as often as it is told, however many replies that takes", async () => {
    const target = await closing(connect());
    const count = state(0);
    count.update(count.add(1));
    await target.compile(count);
    await target.run(60_000_001);
    expect(await target.readValue(count)).toBe(60_000_001);
  });

  it("can be closed in the middle of an endless run", async () => {
    const target = await connect();
    await target.compile(variable(1).add(1));
    const running = expect(target.run(2 ** 53 - 1)).rejects.toThrow("This target is closed");
    await new Promise(setImmediate);
    await Promise.all([target.close(), target.close(), running]);
    await expect(target.run()).rejects.toThrow("This target is closed");
  });

  it("refuses misuse, and goes on working", async () => {
    const target = await closing(connect());
    const x = variable([1, 2]);
    await expect(target.run()).rejects.toThrow("Call compile() first");
    await target.compile(x.sum());
    await expect(target.readValue(x.sum())).rejects.toThrow("Call run() first");
    await expect(target.run(1.5)).rejects.toThrow("but got 1.5");
    await expect(target.writeValue(x, [1])).rejects.toThrow("shape [1] to a variable of shape [2]");
    await expect(target.compile("x")).rejects.toThrow('the string "x"');
    await expectWorking(target);
  });

  it("finds the instruction set that the addon finds", async () => {
    const target = await closing(connect({ precision: "f32" }));
    const { instructionSet } = new Target().compile(variable(1)).compiled.options;
    expect(target.runner.instructionSet).toBe(instructionSet.name);
    expect(inspect(target)).toContain(`${instructionSet.name}, f32`);
  });

  it.each([
    [() => connect({ command: "ssh board runner" }), "an array of strings"],
    [() => connect({ command: [] }), "an array of strings"],
    [() => connect(["runner"]), "takes an object of options"],
    [() => connect({ host: "board" }), 'Unknown option "host"'],
    [() => connect({ timeout: 0 }), "positive number of seconds, but got 0"],
    [() => connect({ arch: "thumbv7em" }), "and not on thumbv7em"],
    [() => connect({ precision: "f16" }), 'does not compute in "f16"'],
    [() => emulate("z80"), 'Unknown architecture "z80"'],
    [() => emulate("aarch64", { command: ["x"] }), 'Unknown option "command"'],
    [() => emulate("thumbv7em", { instructionSet: "m4f" }), 'does not compute in "f64"'],
  ])("refuses %s", (open, message) => expect(open()).rejects.toThrow(message));
});
