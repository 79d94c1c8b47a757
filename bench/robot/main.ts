/**
 * Inverse kinematics against the Robotics Toolbox, dynamics against Pinocchio, and the time from a
 * URDF to its first solution. Everything is the Panda, on one thread, and each figure is a best round.
 */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Value } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { robotData } from "../../tests/robot/support.js";
import { patchlab } from "../support/library.js";
import { runPeer } from "../support/python.js";
import { printGoals, printTable } from "../support/report.js";
import { median, milliseconds, race } from "../support/timing.js";

const { openUrdf, robots } = (await import(
  pathToFileURL(packagePath("dist", "robot.js")).href
)) as typeof import("../../src/robot/index.js");

const [GOALS, STATES, TOLERANCE, ROUNDS] = [2000, 4096, 1e-6, 5];
const PEERS = packagePath("bench", "robot", "peers.py");
const range = (count: number): number[] => [...Array(count).keys()];
const ratio = (theirs: number | undefined, ours: number): number | undefined =>
  theirs && theirs / ours;

interface IkFigures {
  readonly name: string;
  readonly microseconds: number;
  readonly solved: number;
}

/** Both sides get the same reachable poses, one call for each, and choose their own starts. */
function inverseKinematics(): { ours: IkFigures; theirs: IkFigures[] } {
  const arm = robots.panda();
  const goals = range(GOALS).map((seed) => arm.pose(arm.randomPosture(seed)));
  const solved = goals.filter((goal) => {
    const reached = arm.pose(arm.ik(goal).q);
    return Math.max(reached.distanceTo(goal), reached.angleTo(goal)) <= TOLERANCE;
  }).length;
  const times = range(ROUNDS).map(() => milliseconds(() => goals.forEach((goal) => arm.ik(goal))));
  const request = { work: "ik", goals: goals.map((goal) => goal.toMatrix()), tolerance: TOLERANCE };
  return {
    ours: { name: "patchlab", microseconds: (1000 * Math.min(...times)) / GOALS, solved },
    theirs: runPeer<IkFigures[]>("roboticstoolbox", PEERS, request) ?? [],
  };
}

/** Nanoseconds for each state. The fingers are fixed, so that both sides have the same seven joints. */
async function dynamics(
  path: string,
): Promise<Record<"ours" | "single" | "theirs", { inverse: number; forward: number } | undefined>> {
  const urdf = readFileSync(path, "utf8")
    .replaceAll('"prismatic"', '"fixed"')
    .replace(/<mimic.*?>/g, "");
  const arm = await openUrdf(urdf, { meshes: false });
  const states = range(STATES).map((i) => [0, 1, 2].map((part) => arm.randomPosture(3 * i + part)));
  const columns = range(21).map((k) => Float64Array.from(states, (state) => state.flat()[k]));
  const parts = (x: Value[]): [Value[], Value[], Value[]] => [
    x.slice(0, 7),
    x.slice(7, 14),
    x.slice(14),
  ];
  const inverse = patchlab.vmap((...x) => arm.inverseDynamics(...parts(x)));
  const forward = patchlab.vmap((...x) => arm.forwardDynamics(...parts(x)));
  const repeated = (work: () => unknown) => (count: number) => range(count).forEach(work);
  const [q, v, a] = states[0];
  const batch = race({
    inverse: repeated(() => inverse(...columns)),
    forward: repeated(() => forward(...columns)),
  });
  const single = race({
    inverse: repeated(() => arm.inverseDynamics(q, v, a)),
    forward: repeated(() => arm.forwardDynamics(q, v, a)),
  });
  // The peer checks these against its own results before it times anything.
  const expected = [inverse, forward].map((batched) => batched(...columns).map((row) => [...row]));
  return {
    ours: { inverse: batch.inverse / STATES, forward: batch.forward / STATES },
    single,
    theirs: runPeer("pinocchio", PEERS, { work: "dynamics", urdf, states, expected }),
  };
}

function firstSolution(path: string): number {
  const run = (): number =>
    Number(
      execFileSync(process.execPath, [packagePath("bench", "robot", "first-solution.mjs"), path]),
    );
  return median(range(ROUNDS).map(run));
}

if (!robotData()) throw new Error("This benchmark needs: pip install example-robot-data");
const path = `${robotData()}/panda_description/urdf/panda.urdf`;
patchlab.setThreadCount(1);

const ik = inverseKinematics();
const { ours, single, theirs } = await dynamics(path);
const first = firstSolution(path);
const reliable = ik.theirs
  .filter(({ solved }) => solved >= 0.99 * GOALS)
  .map(({ microseconds }) => microseconds);

printTable(
  `Inverse kinematics, to ${TOLERANCE}`,
  ["solver", "µs a pose", `solved of ${GOALS}`],
  [ik.ours, ...ik.theirs].map(({ name, microseconds, solved }) => [
    name,
    microseconds,
    String(solved),
  ]),
);
printTable(
  "Dynamics, ns a state",
  ["work", "patchlab's vmap", "Pinocchio, batched", "patchlab, one call each"],
  (["inverse", "forward"] as const).map((work) => [
    work,
    ours![work],
    theirs?.[work],
    single![work],
  ]),
);
printGoals("Targets", [
  {
    what: "ik against the fastest ik_LM that solves 99%",
    measured: ratio(reliable.length ? Math.min(...reliable) : undefined, ik.ours.microseconds),
    atLeast: 10,
  },
  {
    what: "ik against ik_LM's defaults",
    measured: ratio(ik.theirs[0]?.microseconds, ik.ours.microseconds),
    atLeast: 10,
  },
  { what: "inverse dynamics", measured: ratio(theirs?.inverse, ours!.inverse), atLeast: 3 },
  { what: "forward dynamics", measured: ratio(theirs?.forward, ours!.forward), atLeast: 3 },
  { what: "from a URDF to the first solution", measured: first, atMost: 200, unit: " ms" },
]);
