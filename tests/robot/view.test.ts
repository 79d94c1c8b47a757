/** What the kernel says to a 3D view, and the still picture that stands in for one. */
import { inflateSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { display, draggable, interact } from "../../kernel/notebook.js";
import { drawing, drawing3d } from "../../src/index.js";
import { type Pose, robots, trajectory } from "../../src/robot/index.js";
import { useFakeHost } from "../support/host.js";
import { expectNear } from "./support.js";

const host = useFakeHost();
const space = () => host().comms.findLast((comm) => comm.state._anywidget_id === "patchlab.Space")!;
const send = (content: object) => space().receive({ method: "custom", content });
const arm = robots.ur5();

describe("a live 3D view", () => {
  it("sends geometry once, and then only poses", async () => {
    const pendant = arm.teach();
    display(pendant);
    const [, still] = await host().bundles();
    expect(still["image/svg+xml"]).toContain("<image");
    const { assets, parts } = space().state.frame;
    await send({ need: assets });
    await send({ ready: true });

    const [{ name, position, rotation }] = parts[0].grips;
    const moved = position.with(2, position[2] - 0.1);
    await send({ moves: { part: 0, grips: { [name]: { position: moved, rotation } }, dials: {} } });
    expectNear(pendant.pose.position, moved, 1e-6);
    await send({
      moves: { part: 0, grips: { [name]: { position: [NaN] } }, dials: { joint1: 99, other: 1 } },
    });
    expect(pendant.q[0]).toBe(2 * Math.PI);

    expect(space().sent.filter(({ method }) => method === "custom")).toHaveLength(1);
    expect(space().state.frame.assets).toEqual(assets);
    expect(JSON.stringify(space().sent.at(-1)).length).toBeLessThan(6000);
  });

  it("gives interact the pose of a handle", async () => {
    const seen: Pose[] = [];
    interact(
      { goal: draggable(arm.pose(arm.home)) },
      ({ goal }) => (seen.push(goal), [arm.show(), "text"]),
    );
    await host().bundles();
    await send({ ready: true });
    await send({
      moves: { part: 0, grips: { goal: { position: [1, 2, 3], rotation: [0, 0, 0, 1] } } },
    });
    expectNear(seen.at(-1)!.mul([1, 0, 0]), [0, 2, 3]);
    expect(space().state.frame.parts).toMatchObject([
      { grips: [{ position: [1, 2, 3] }] },
      expect.stringContaining("text"),
    ]);
    expect(() => interact({ goal: draggable(arm.pose(arm.home)) }, () => drawing())).toThrow(
      "needs a 3D drawing",
    );
  });

  it("plays a trajectory in its own time, and saves one frame of it", async () => {
    display(arm.play(trajectory([arm.home, arm.randomPosture(1)], { duration: 2 })));
    const [, still] = await host().bundles();
    const [{ scenes, timing }] = space().state.frame.parts;
    expect([scenes.length, timing.fps]).toEqual([61, 30]);
    expect(String(still["image/svg+xml"]).match(/<image/g)).toHaveLength(1);
  });

  it("leaves flat pictures, and outputs that will be replaced, as they were", () => {
    display(drawing().point([0, 0]));
    display(drawing3d().point([0, 0, 0]), { id: "a" });
    expect([host().shown.length, host().comms.length]).toEqual([2, 0]);
  });
});

describe("a still of solids", () => {
  it("shows the nearer one, from either side, on a clear background", async () => {
    const middleOf = async (azimuth: number) => {
      const side = [-2, 2];
      const picture = drawing3d({ azimuth, elevation: 0, x: side, y: side, z: side })
        .sphere([1, 0, 0], 0.9, { color: "#f00" })
        .box([-1, 0, 0], [1, 1, 1], { color: "#00f" });
      const png = Buffer.from(/base64,([^"]*)/.exec(await picture.toSvg())![1], "base64");
      const [width, height] = [16, 20].map((at) => png.readUInt32BE(at));
      const rows = inflateSync(png.subarray(png.indexOf("IDAT") + 4));
      const at = (height >> 1) * (4 * width + 1) + 1 + 4 * (width >> 1);
      expect(rows[4]).toBe(0);
      return [...rows.subarray(at, at + 4)].map((channel) => channel > 100);
    };
    expect(await middleOf(0)).toEqual([true, false, false, true]);
    expect(await middleOf(180)).toEqual([false, false, true, true]);
  });
});
