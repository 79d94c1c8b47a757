/** What the benchmarks of cliffs share: a peer's figures, and the goals beside JavaScript and JAX. */
import type { Goal } from "./report.js";

/** In milliseconds. */
export interface Times {
  readonly build: number;
  readonly run: number;
}

export interface Peer extends Times {
  /** Of the magnitudes of its results. */
  readonly sum: number;
}

/** Throws unless a peer, if it is there, computed the same numbers. */
export function checkPeer(peer: Peer | undefined, expected: Float64Array, complaint: string): void {
  const sum = expected.reduce((total, x) => total + Math.abs(x), 0);
  if (peer && !(Math.abs(peer.sum - sum) <= 1e-9 * sum)) throw new Error(complaint);
}

export function cliffGoals(name: string, own: Times, javaScript: number, jax?: Times): Goal[] {
  return [
    { what: `${name}, over JavaScript`, measured: own.run / javaScript, atMost: 1 },
    { what: `${name}, over JAX`, measured: jax && own.run / jax.run, atMost: 2 },
    { what: `${name}, build over JAX's`, measured: jax && own.build / jax.build, atMost: 1 },
  ];
}
