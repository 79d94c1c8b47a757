/** Timing that holds up on a shared machine: contenders take turns, and the best round counts. */

/** Does the work `count` times. */
export type Contender = (count: number) => unknown;

/** How long `work` takes, in milliseconds. */
export function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The count at which one call of the contender lasts at least `duration` milliseconds. */
export function calibrate(contender: Contender, duration: number): number {
  let count = 1;
  // One call may be long only because the process was not running.
  const lasts = (): boolean => milliseconds(() => contender(count)) >= duration;
  while (!(lasts() && lasts() && lasts())) count *= 2;
  return count;
}

/** V8 optimises on another thread, which a busy machine may keep waiting. */
const WARM_UP_MILLISECONDS = 500;

/** Runs JavaScript or WebAssembly until the engine has optimised it. */
export function warmUp(contender: Contender): void {
  const end = performance.now() + WARM_UP_MILLISECONDS;
  while (performance.now() < end) contender(10);
}

/** Nanoseconds for one unit of work, by contender. */
export function race<Name extends string>(
  contenders: Record<Name, Contender>,
  { rounds = 25, duration = 4 } = {},
): Record<Name, number> {
  const entries = Object.entries<Contender>(contenders).map(([name, contender]) => ({
    name,
    contender,
    count: calibrate(contender, duration),
    best: Infinity,
  }));
  for (let round = 0; round < rounds; round++) {
    for (const entry of entries) {
      const elapsed = milliseconds(() => entry.contender(entry.count));
      entry.best = Math.min(entry.best, (elapsed * 1e6) / entry.count);
    }
  }
  return Object.fromEntries(entries.map(({ name, best }) => [name, best])) as Record<Name, number>;
}

export function quantile(samples: readonly number[], fraction: number): number {
  const sorted = [...samples].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(fraction * sorted.length))];
}

export function median(samples: readonly number[]): number {
  return quantile(samples, 0.5);
}

export function geometricMean(samples: readonly number[]): number {
  return Math.exp(samples.reduce((sum, x) => sum + Math.log(x), 0) / samples.length);
}
