import { expect, it } from "vitest";
import { type DHRow, Robot, robots } from "../../src/robot/index.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith } from "../support/tools.js";
import { expectNear, TOOLBOX } from "./support.js";

const ORACLE = `
import numpy as np, roboticstoolbox as rtb

def table(rows, modified):
    def link(a, alpha, d, theta, type, mass, centerOfMass, inertia):
        xx, yy, zz, xy, xz, yz = inertia
        body = dict(a=a, alpha=alpha, m=mass, r=centerOfMass, I=np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]))
        if type == "prismatic":
            return (rtb.PrismaticMDH if modified else rtb.PrismaticDH)(theta=theta, offset=d, **body)
        return (rtb.RevoluteMDH if modified else rtb.RevoluteDH)(d=d, offset=theta, **body)
    return rtb.DHRobot([link(**row) for row in rows])

def describe(robot, q, v, a):
    for link in robot.links:
        link.Jm, link.B, link.Tc = 0, 0, [0, 0]
    q, v, a = (np.array(x[: robot.n]) for x in (q, v, a))
    J = robot.jacob0(q)
    return dict(pose=robot.fkine(q).A, jacobian=J, torque=robot.rne(q, v, a), mass=robot.inertia(q),
                singular=np.linalg.svd(J)[1], radii=np.linalg.svd(J[:3])[1], limits=[link.qlim for link in robot.links])

panda, ur5 = rtb.models.DH.Panda(), rtb.models.DH.UR5()
panda.tool = np.eye(4)
ur5.links[0].d = 0.089159
models = [rtb.models.DH.Puma560(), ur5, panda] + [table(**x) for x in data["tables"]]
result = [describe(robot, **data["state"]) for robot in models]
`;

describeWith([TOOLBOX], "against the Robotics Toolbox", () => {
  it(
    "has the same built-in robots, and reads both kinds of DH table alike",
    { timeout: 120_000 },
    () => {
      const { next } = seededRandom(3);
      const draw = (count: number) => Array.from({ length: count }, () => 2 * next() - 1);
      const rowOf = (type: DHRow["type"]) => {
        const [a, alpha, d, theta] = draw(4);
        const inertia = [0.3, 0.4, 0.5, ...draw(3).map((x) => x / 20)];
        return { a, alpha, d, theta, type, mass: 1 + next(), centerOfMass: draw(3), inertia };
      };
      const types = [
        "revolute",
        "revolute",
        "prismatic",
        "revolute",
        "revolute",
        "revolute",
      ] as const;
      const tables = [false, true].map((modified) => ({ rows: types.map(rowOf), modified }));
      const state = { q: draw(7), v: draw(7), a: draw(7) };
      const oracles = python(ORACLE, { tables, state });

      const own = tables.map(({ rows, modified }) =>
        Robot.fromDH(rows, { modified, name: `modified: ${modified}` }),
      );
      [robots.puma560(), robots.ur5(), robots.panda(), ...own].forEach((robot, i) => {
        const [q, v, a] = Object.values(state).map((row) => row.slice(0, robot.joints.length));
        const near = (actual: unknown, expected: unknown) =>
          expectNear(actual, expected, 1e-9, robot.name);
        near(robot.pose(q).toMatrix(), oracles[i].pose);
        near(robot.jacobian(q), oracles[i].jacobian);
        near(
          robot.manipulability(q),
          oracles[i].singular.reduce((x: number, y: number) => x * y),
        );
        near(robot.ellipsoid(q).radii, oracles[i].radii);
        // The Toolbox has other masses for these two. Ours are compared with their URDFs.
        if (["UR5", "Panda"].includes(robot.name)) return;
        near(robot.inverseDynamics(q, v, a), oracles[i].torque);
        near(robot.massMatrix(q), oracles[i].mass);
      });
      expect(
        robots.puma560().joints.map(({ limits }) => limits.map((x) => expect.closeTo(x, 12))),
      ).toEqual(oracles[0].limits);
    },
  );
});
