import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  evaluate,
  grad,
  jacobian,
  jit,
  loop,
  Quaternion,
  variable,
  Vector,
  vector,
} from "../../src/index.js";
import { checkAnswer, Pose, Robot, robots, trajectory } from "../../src/robot/index.js";
import { expectNear } from "./support.js";

const panda = robots.panda();
const poses = [1, 2, 3].map((seed) => panda.pose(panda.randomPosture(seed)));
const product = (a: number[][], b: number[][]) =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));

describe("Pose", () => {
  const [a, b] = poses;

  it("composes, inverts and moves points as its matrix does", () => {
    expectNear(a.mul(b).toMatrix(), product(a.toMatrix(), b.toMatrix()));
    expectNear(a.inverse().mul(a).toMatrix(), Pose.identity().toMatrix());
    expectNear([...a.mul([1, 2, 3]), 1], product(a.toMatrix(), [[1], [2], [3], [1]]));
    expectNear(Pose.fromMatrix(a.toMatrix()).toMatrix(), a.toMatrix());
  });

  it.each([0, 1e-9, 0.3, 0.51, 3.1])(
    "has exp and log that undo each other at an angle of %f",
    (angle) => {
      const twist = [0.3, -1, 2, 0.6 * angle, 0, -0.8 * angle];
      const half = Pose.exp(twist.map((x) => x / 2));
      expectNear(half.mul(half).toMatrix(), Pose.exp(twist).toMatrix(), 1e-14);
      expectNear(Pose.exp(twist).log(), twist, 1e-14);
    },
  );

  it("comes out of jit, loop and evaluate with its methods", () => {
    const twice = jit((x: number[]) => loop(2, Pose.from(vector(x)), (pose) => pose.mul(a)));
    expect(twice([1, 2, 3]).distanceTo(Pose.from([1, 2, 3]).mul(a).mul(a))).toBeLessThan(1e-12);
    expect(evaluate(a).angleTo(a)).toBeLessThan(1e-12);
    expect(evaluate(panda.pose(variable(panda.home))).inverse().position).toHaveLength(3);
  });

  it("goes into jit", () => {
    expectNear(jit((pose: Pose) => pose.inverse().position)(a), a.inverse().position);
  });

  it("refuses what is no pose", () => {
    expect(() => Pose.from([1, 2])).toThrow("A position needs 3 numbers, but got 2.");
    expect(() => Pose.from([1, 2, NaN])).toThrow("element 2 is NaN");
    expect(() => Pose.from([0, 0, 0], [1, 0, 0, 0] as never)).toThrow("must be a Quaternion");
    expect(() => Pose.fromMatrix(a.toMatrix().with(0, [2, 0, 0, 0]))).toThrow("no rigid motion");
  });
});

describe("Robot", () => {
  it("has the Jacobian that differentiation gives", () => {
    const q = variable(panda.randomPosture(4));
    const [derived, own] = evaluate([jacobian(panda.pose(q).position, q), panda.jacobian(q)]);
    expectNear(derived, own.slice(0, 3));
  });

  it("has derivatives in its own dimensions", () => {
    const length = variable(2);
    const x = robots.planar([1.8, length]).pose([0.4, 1.2]).position[0];
    expectNear(evaluate(grad(x, length)), Math.cos(1.6));
    const longer = panda.adjusted({ panda_joint1: Pose.from([0, 0, length]) });
    expectNear(evaluate(jacobian(longer.pose(panda.home).position, length)), [0, 0, 1]);
  });

  it("traces if a dimension is a traced value, even a constant one", () => {
    expect(robots.planar(vector([1, 2])).pose([0, 0]).position).toBeInstanceOf(Vector);
    expect(robots.planar([1, 2]).pose([0, 0]).position).toEqual([3, 0, 0]);
  });

  it("keeps the energy of a swinging arm", () => {
    const [arm, gravity] = [robots.planar([1, 0.7]), [0, -9.81, 0]];
    const energy = (q: number[], v: number[]) => {
      const [first, second] = ["link1", "link2"].map((link) => arm.pose(q, link).position[1]);
      const kinetic =
        product(
          [v],
          product(
            arm.massMatrix(q),
            v.map((x) => [x]),
          ),
        )[0][0] / 2;
      return kinetic + 9.81 * (first / 2 + (0.7 * (first + second)) / 2);
    };
    const { q, v } = evaluate(
      loop(100_000, { q: vector([0.3, 0.5]), v: vector([0, 0]) }, ({ q, v }) => {
        const faster = v.add(arm.forwardDynamics(q, v, [0, 0], { gravity }).mul(1e-5));
        return { q: q.add(faster.mul(1e-5)), v: faster };
      }),
    );
    expect(Math.abs(q[0] - 0.3)).toBeGreaterThan(1);
    expectNear(energy(q, v), energy([0.3, 0.5], [0, 0]), 1e-3);
  });

  it("measures a flat arm's manipulability in its plane, down to a singularity", () => {
    const arm = robots.planar([1.8, 2]);
    for (const bend of [1, 1e-9, 0]) {
      expectNear(arm.manipulability([0.3, bend], arm.tip, "linear"), 3.6 * Math.sin(bend), 1e-14);
      const { radii, axes } = arm.ellipsoid([0.3, bend]);
      expectNear([radii[0] * radii[1], radii[2], axes[0][2]], [3.6 * Math.sin(bend), 0, 0], 1e-14);
    }
  });

  it("takes a tool", () => {
    const tool = Pose.from([0, 0, 0.1], Quaternion.fromEuler(0, 0, 1));
    expectNear(
      panda.withTool(tool).pose(panda.home).toMatrix(),
      panda.pose(panda.home).mul(tool).toMatrix(),
    );
  });

  it("says what is wrong with a call", () => {
    expect(() => panda.pose([0, 0])).toThrow("Panda needs a list of 7 joint values, but got 2.");
    expect(() => panda.pose(panda.home, "hand")).toThrow(
      'Panda has no link "hand". Its links are panda_link0,',
    );
    expect(() => Robot.fromDH([{ a: 1 }]).massMatrix([0])).toThrow("has no masses");
    expect(() => Robot.fromDH([[1, 0, 0, 0]] as never)).toThrow(
      "Row 1 of the DH table must name its numbers",
    );
    expect(() => Robot.fromDH([{ offset: 1 }] as never)).toThrow('There is no option "offset"');
  });
});

describe("trajectory", () => {
  it.each(["linear", "cubic", "quintic", "trapezoid"] as const)(
    "by the law %s passes its waypoints, at the speeds that it says",
    (law) => {
      const points = [
        [0, 1],
        [2, -1],
        [3, 3],
      ];
      const move = trajectory(points, { duration: [1, 3], law });
      expectNear(
        [-1, 0, 1, 4, 9].map((t) => move.at(t)),
        [0, 0, 1, 2, 2].map((i) => points[i]),
      );
      for (const time of [0.2, 0.5, 1.4, 3.5]) {
        const t = variable(time);
        const slope = (x: Vector) => evaluate(jacobian(x, t));
        expectNear(slope(move.at(t)), move.velocity(time));
        expectNear(slope(move.velocity(t)), move.acceleration(time));
      }
    },
  );

  it("moves through poses along straight lines", () => {
    const move = trajectory(poses, { law: "linear" });
    expectNear(move.at(1.25).toMatrix(), poses[1].interpolate(poses[2], 0.25).toMatrix());
    expectNear(move.at(2).toMatrix(), poses[2].toMatrix());
  });

  it("refuses mixed waypoints and bad durations", () => {
    expect(() => trajectory([[0], [0, 1]])).toThrow("Waypoint 1 needs to be a list of 1 number");
    expect(() => trajectory([[0], [1]], { duration: 0 })).toThrow("a time above 0");
  });
});

describe("checkAnswer", () => {
  it("passes, waits or fails with a hint", () => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const turn = Quaternion.fromEuler(1, 0, 0);
    checkAnswer(
      "A",
      { x: vector([1, 2.0001]), turn: turn.neg() },
      { x: [1, 2], turn },
      { tolerance: 1e-3 },
    );
    checkAnswer("B", [undefined, undefined], [1, 2], { hint: "Think." });
    expect(log.mock.calls.flat()).toEqual([
      "✓ A is right.",
      "○ B has no answer yet.\nHint: Think.",
    ]);
    expect(() => checkAnswer("C", [1, 2.5], [1, 2], { hint: "Think." })).toThrow(
      "C is not right yet: answer[1] is off by 0.5.\nHint: Think.",
    );
    expect(() => checkAnswer("D", NaN, 1)).toThrow("should be a number");
    expect(() => checkAnswer("E", [1, undefined], [1, 2])).toThrow("answer[1] should be a number");
    expect(() => checkAnswer("F", poses[0], poses[1])).toThrow(/off by .* m/);
    expect(() => checkAnswer("G", undefined, 1, { required: true })).toThrow("G has no answer.");
  });
});
