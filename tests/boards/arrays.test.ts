import { expect, it } from "vitest";
import { emulate, loop, state, Target, tensor, variable } from "../../src/index.js";
import { describeWith } from "../support/tools.js";
import { closing, expectWorking, MACHINES, QEMU_SYSTEM } from "./support.js";

const SIZE = 20_003;
const ramp = (scale) => Float64Array.from({ length: SIZE }, (_, i) => scale * (i % 100));

for (const [name, tools, open] of MACHINES) {
  describeWith(tools, `whole arrays on ${name}`, () => {
    it("follow writes and changes in place, as in Target", async () => {
      const data = ramp(1);
      const [xs, gain] = [tensor(data), variable(2)];
      const ys = xs.mul(gain).add(1);
      const outputs = [ys, loop(3, ys, (each) => each.add(xs)), ys.sum(), xs.gt(50)];
      const remote = await closing(open());
      const program = await remote.compile(outputs);
      expect(program.compiled.arrays.length).toBeGreaterThan(2);
      const local = new Target({ precision: program.precision });
      local.compile(outputs);

      const steps = [
        () => {},
        () => data.fill(-4, 7, 9000),
        (target) => target.writeValue([xs, gain], [ramp(0.5), 4]),
      ];
      for (const step of steps) {
        for (const target of [remote, local]) {
          await step(target);
          await target.run();
        }
        const all = [outputs, xs.neg()];
        expect(JSON.stringify(await remote.readValue(all))).toBe(
          JSON.stringify(local.readValue(all)),
        );
        expect(await remote.readArray(ys)).toEqual(local.readArray(ys));
      }
    });

    it("pass whole to and from a running loop", async () => {
      const [xs, count] = [tensor(ramp(1)), state(0)];
      count.update(count.add(1));
      const ys = xs.add(count);
      const target = await closing(open());
      await target.compile(ys);
      const control = await target.start({ period: 0.01, priority: 0 });
      const expectInStep = async (scale) => {
        const [values, ticks] = await target.readValue([ys, count]);
        expect(ramp(scale).findIndex((x, i) => values[i] !== x + ticks - 1)).toBe(-1);
      };
      await expectInStep(1);
      await target.writeValue(xs, ramp(3));
      await expectInStep(3);
      await control.stop();
      await expectInStep(3);
      await target.run();
      await expectInStep(3);
    });
  });
}

describeWith([QEMU_SYSTEM], "an array that a board has no room for", () => {
  it("is refused with its size, and the board goes on", async () => {
    const target = await closing(emulate("thumbv7em"));
    const large = tensor(new Float64Array(1_000_000)).add(1);
    await expect(target.compile(large)).rejects.toThrow(
      /160\d{5} bytes of data: it has too little memory/,
    );
    await expect(target.run()).rejects.toThrow("no program yet");
    await expectWorking(target);
  });
});
