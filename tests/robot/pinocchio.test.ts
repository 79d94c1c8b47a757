import { readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it, vi } from "vitest";
import { evaluate, variable, type Vector, vector } from "../../src/index.js";
import { openUrdf, type Robot, robots } from "../../src/robot/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { askPython } from "../support/python.js";
import { describeWith } from "../support/tools.js";
import { expectNear, fixture, PINOCCHIO, ROBOT_DATA, robotData } from "./support.js";

const ask = (paths: string[]) =>
  askPython([packagePath("tests", "robot", "pinocchio_oracle.py")], paths);

// eslint-disable-next-line @typescript-eslint/no-explicit-any
function compare(robot: Robot, oracle: any, what: string) {
  const names = robot.joints.map(({ name }) => name);
  expect(names.toSorted(), what).toEqual(oracle.names.toSorted());
  expect(robot.links.toSorted(), what).toEqual(Object.keys(oracle.links).sort());
  const ours = <T>(row: T[]) => names.map((name) => row[oracle.names.indexOf(name)]);
  const [q, v, a, torque] = [oracle.q, oracle.v, oracle.a, oracle.torque].map(ours<number>);

  // One program for all the links, of which a humanoid has sixty.
  const traced: Vector = vector(q.map((x) => variable(x)));
  const links = evaluate(
    robot.links.map((link) => [robot.pose(traced, link).toMatrix(), robot.jacobian(traced, link)]),
  );
  robot.links.forEach((link, i) => {
    expectNear(links[i][0], oracle.links[link].pose, 1e-9, `${what}: the pose of ${link}`);
    expectNear(
      links[i][1],
      oracle.links[link].jacobian.map(ours),
      1e-9,
      `${what}: the Jacobian of ${link}`,
    );
  });
  if (oracle.mass.flat().every((x: number) => x === 0)) return "massless";
  expectNear(
    robot.massMatrix(q),
    ours<number[]>(oracle.mass).map(ours),
    1e-9,
    `${what}: the mass matrix`,
  );
  expectNear(robot.inverseDynamics(q, v, a), torque, 1e-9, `${what}: inverse dynamics`);
  // Where a joint moves no mass, there is no acceleration to agree on.
  if (oracle.condition > 1e14) return "singular";
  expectNear(
    robot.forwardDynamics(q, v, torque),
    ours(oracle.forward),
    1e-9,
    `${what}: forward dynamics`,
  );
  return "whole";
}

describeWith([PINOCCHIO, ROBOT_DATA], "against Pinocchio", () => {
  let folder: string;
  beforeAll(() => void (folder = robotData()));

  it("agrees on every URDF of example-robot-data that it loads", { timeout: 300_000 }, async () => {
    const files = (readdirSync(folder, { recursive: true }) as string[]).filter((name) =>
      name.endsWith(".urdf"),
    );
    const oracles = ask(files.map((name) => join(folder, name)));
    vi.spyOn(console, "warn").mockImplementation(() => {});
    const outcomes: Record<string, string[]> = {};
    for (const [i, name] of files.entries()) {
      if (!oracles[i]) continue;
      const robot = await openUrdf(join(folder, name), { meshes: false });
      (outcomes[compare(robot, oracles[i], name)] ??= []).push(name);
    }
    // Two drones have no joints, and two Romeos have fingers that weigh nothing.
    const { whole, massless, singular } = outcomes;
    expect([whole.length, massless.length, singular.length]).toEqual([64, 2, 2]);
  });

  it("agrees on our own awkward robot", async () => {
    const path = fixture("awkward_arm/urdf/awkward.urdf");
    expect(compare(await openUrdf(path, { meshes: false }), ask([path])[0], "awkward")).toBe(
      "whole",
    );
  });

  it("has the built-in Panda and UR5 that their URDFs describe", async () => {
    const open = (name: string) => openUrdf(join(folder, name), { meshes: false });
    const [panda, real] = [
      robots.panda(),
      (await open("panda_description/urdf/panda.urdf")).chain("panda_link8"),
    ];
    const [q, v, a] = [1, 2, 3].map((seed) => panda.randomPosture(seed));
    expect(panda.joints).toEqual(real.joints);
    expectNear(panda.pose(q).toMatrix(), real.pose(q).toMatrix());
    expectNear(panda.inverseDynamics(q, v, a), real.inverseDynamics(q, v, a));

    const [ur5, six] = [await open("ur_description/urdf/ur5_robot.urdf"), q.slice(0, 6)];
    const inBase = ur5.pose(six, "base").inverse().mul(ur5.pose(six, "tool0"));
    expectNear(robots.ur5().pose(six).toMatrix(), inBase.toMatrix(), 1e-8);
  });
});
