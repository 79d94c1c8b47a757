import { describe, expect, it, onTestFinished } from "vitest";
import {
  emulate,
  evaluate,
  jacobian,
  Quaternion,
  quaternion,
  variable,
  vmap,
} from "../../src/index.js";
import { openUrdf, Pose, Robot, robots } from "../../src/robot/index.js";
import { describeWith, EMULATORS } from "../support/tools.js";
import { expectNear, fixture } from "./support.js";

const [panda, ur5] = [robots.panda(), robots.ur5()];
const down = Quaternion.fromEuler(Math.PI, 0, 0);
const goal = Pose.from([0.4, 0.2, 0.3], down);
const isWithinLimits = (arm: Robot, q: number[]) =>
  arm.joints.every(({ limits }, i) => limits[0] <= q[i] && q[i] <= limits[1]);
const distance = (a: number[], b: number[]) => Math.hypot(...a.map((x, i) => x - b[i]));

describe("ik", () => {
  it.each([panda, ur5])(
    "solves 99.9% of 10,000 reachable poses of the $name, within its limits",
    { timeout: 120_000 },
    (arm) => {
      const tally = { solved: 0, outside: 0, untrue: 0 };
      for (let seed = 0; seed < 10_000; seed++) {
        const wanted = arm.pose(arm.randomPosture(seed));
        const { q, converged } = arm.ik(wanted);
        const reached = arm.pose(q);
        const isThere = Math.max(reached.distanceTo(wanted), reached.angleTo(wanted)) <= 1e-6;
        tally.solved += Number(isThere);
        tally.outside += Number(!isWithinLimits(arm, q));
        tally.untrue += Number(converged !== isThere);
      }
      expect(tally).toMatchObject({ outside: 0, untrue: 0 });
      expect(tally.solved).toBeGreaterThanOrEqual(9990);
    },
  );

  it("gives the nearest posture to a goal out of reach, and says so", () => {
    const { q, converged, error } = robots.planar([1.8, 2]).ik([3, 4]);
    expect(converged).toBe(false);
    expectNear(error, 1.2, 1e-9);
    expectNear(q.map(Math.cos), [0.6, 1], 1e-5);
  });

  it("fails honestly at an orientation that cannot be reached", () => {
    const arm = robots.planar([1, 1, 1]);
    const { q, converged, error } = arm.ik(Pose.from([1.5, 1, 0], Quaternion.fromEuler(0.4, 0, 0)));
    expect(converged).toBe(false);
    expectNear([error, ...arm.pose(q).position], [0.4, 1.5, 1, 0], 1e-5);
  });

  it("leaves a singular start, and a limit that it is stuck on", () => {
    expect(robots.planar([1.8, 2]).ik([2.6, 0], { start: [0, 0] }).converged).toBe(true);
    const arm = Robot.fromDH([
      { a: 1.8, limits: [-2.6, 2.6] },
      { a: 2, limits: [0, 2.8] },
    ]);
    const stuck = arm.ik([-3, 1], { start: [-2.5, 0.1], restarts: 0 });
    expect([stuck.converged, stuck.q[0]]).toEqual([false, -2.6]);
    expect(arm.ik([-3, 1], { start: [-2.5, 0.1] }).converged).toBe(true);
  });

  it("frees what has no weight, and favours what has more", () => {
    const spun = Pose.from(goal.position, Quaternion.fromEuler(Math.PI, 0, 2));
    const five = panda.chain("panda_link6");
    const reachable = five.pose(five.randomPosture(1));
    const turned = Pose.from(
      reachable.position,
      Quaternion.fromEuler(0, 0, 1).mul(reachable.rotation),
    );
    expect(five.ik(turned, { weights: [1, 1, 1, 1, 1, 0] }).converged).toBe(true);
    const { q } = panda.ik(spun, { weights: [1, 1, 1, 1, 1, 0] });
    expectNear(panda.pose(q).mul([0, 0, 0.3]), [0.4, 0.2, 0], 1e-6);

    const slide = Robot.fromDH([{ type: "prismatic" }]);
    const pulled = slide.ik([{ target: [0, 0, 0] }, { target: [0, 0, 1], weights: 2 }]);
    expectNear(pulled.q, [0.8], 1e-6);
  });

  it("reaches several goals at once", () => {
    const wanted = panda.randomPosture(8);
    const goals = ["panda_link4", "panda_link8"].map((link) => ({
      link,
      target: panda.pose(wanted, link).position,
    }));
    const { q } = panda.ik(goals);
    for (const { link, target } of goals) expectNear(panda.pose(q, link).position, target, 1e-6);
  });

  it("slides through the null space to the solution that is nearest to a posture", () => {
    const posture = panda.home.with(0, 1.2).with(2, -0.9);
    const { q, converged } = panda.ik(goal, { start: panda.home, posture });
    expect(converged).toBe(true);
    expect(distance(q, posture)).toBeLessThan(distance(panda.ik(goal).q, posture) - 0.3);
    for (const nudge of [-0.02, 0.02]) {
      const neighbour = panda.ik(goal, { start: q.with(0, q[0] + nudge), restarts: 0 }).q;
      expect(distance(neighbour, posture)).toBeGreaterThan(distance(q, posture));
    }
  });

  it("handles mimic joints, and leaves a gripper as it was", async () => {
    const arm = await openUrdf(fixture("awkward_arm/urdf/awkward.urdf"), { meshes: false });
    const wanted = arm.pose([2.5, -1, 0.25, 0]);
    const { q, converged } = arm.ik(wanted, { start: [-1, 1, 0, 0.03] });
    expect([converged, q[3]]).toEqual([true, 0.03]);
  });

  it("gives its iterates, from the start to the answer", () => {
    for (const options of [{}, { posture: panda.randomPosture(2), start: panda.home }]) {
      const iterates = panda.ikIterates(goal, options);
      expect(iterates.length).toBeGreaterThan(3);
      expect([iterates[0], iterates.at(-1)]).toEqual([panda.home, panda.ik(goal, options).q]);
    }
  });

  it("gives the same bits under vmap", () => {
    const xs = Array.from({ length: 21 }, (_, i) => 0.06 * i - 0.2);
    const solve = vmap((x) => {
      const { q, error } = panda.ik(Pose.from([x, 0.2, 0.3], down), { restarts: 3 });
      return [q[1], error];
    });
    const single = xs.map((x) => panda.ik(Pose.from([x, 0.2, 0.3], down), { restarts: 3 }));
    expect(new Set(single.map(({ converged }) => converged)).size).toBe(2);
    expect(solve(xs).map((column) => [...column])).toEqual([
      single.map(({ q }) => q[1]),
      single.map(({ error }) => error),
    ]);
  });

  it("has the derivative of the solution, even if it starts there", () => {
    const arm = robots.planar([1.8, 2]);
    const solution = arm.ik([2.4, 0.6]).q;
    for (const start of [arm.home, solution]) {
      const target = variable([2.4, 0.6]);
      const moved = arm.pose(arm.ik(target, { start, restarts: 0 }).q).position.slice(0, 2);
      expectNear(evaluate(jacobian(moved, target)), [1, 0, 0, 1], 1e-6);
    }
  });

  it("refuses what it cannot mean", () => {
    expect(() => panda.ik([1, 2, 3, 4])).toThrow("A goal is a Pose, a position of 3 or 2 numbers");
    expect(() => panda.ik([1, NaN, 3])).toThrow("element 1 is NaN");
    expect(() => panda.ik(goal, { weights: [1, 1, 1] })).toThrow("one number or 6");
    expect(() => panda.ik(goal, { tol: 1 } as never)).toThrow('There is no option "tol"');
    expect(() => panda.ik(goal, { start: [0] })).toThrow("needs a list of 7 joint values");
  });
});

describeWith([EMULATORS.thumbv7em], "ik on a Cortex-M", () => {
  it(
    "solves in single precision, with the bits of this machine",
    { timeout: 120_000 },
    async () => {
      const wanted = Pose.from(variable(goal.position), quaternion(variable(evaluate(down))));
      const answer = panda.ik(wanted, { tolerance: 1e-4, restarts: 5 });
      const board = await emulate("thumbv7em", { precision: "f32" });
      onTestFinished(() => board.close());
      await board.compile(answer);
      await board.run();
      const found = await board.readValue(answer);
      expect(found).toEqual(evaluate(answer, { precision: "f32" }));
      expect(found.converged).toBe(true);
      expect(panda.pose(found.q).distanceTo(goal)).toBeLessThan(1e-4);
    },
  );
});
