/** The workloads, in the order of the report. peers/jax_peer.py has JAX's form of each. */
import { arm7 } from "./arm7.js";
import { dots } from "./dots.js";
import { ik } from "./ik.js";
import { kalman } from "./kalman.js";
import { mlp } from "./mlp.js";
import { rk4 } from "./rk4.js";
import type { Workload } from "./workload.js";

export type { Workload };

export const WORKLOADS: Workload[] = [ik, dots(100), dots(500), rk4, mlp, arm7, kalman];
