// Prints the milliseconds from opening a URDF, in a new process, to its first solution.
import { performance } from "node:perf_hooks";
import { argv, stdout } from "node:process";
import { Quaternion } from "../../dist/index.js";
import { openUrdf, Pose } from "../../dist/robot.js";

const start = performance.now();
const arm = await openUrdf(argv[2]);
const { converged } = arm.ik(Pose.from([0.4, 0.2, 0.3], Quaternion.fromEuler(Math.PI, 0, 0)));
const elapsed = performance.now() - start;
if (!converged) throw new Error("The first goal was not reached.");
stdout.write(String(elapsed));
