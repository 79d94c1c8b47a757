/** Refuses to trace on while there is still memory left. A full heap would end the process. */
import { platform } from "../support/platform.js";

/** Compiling a graph takes nearly as much memory again, and the collector needs room to work in. */
const LIVE_SHARE = 0.45;
/** Collecting takes seconds, so it waits until garbage alone is unlikely to be the cause. */
const USED_SHARE = 0.55;

export function checkRoom(): void {
  const before = platform.heap();
  if (!before || before.used < USED_SHARE * before.limit) return;
  platform.collectGarbage();
  const { used, limit } = platform.heap()!;
  if (used < LIVE_SHARE * limit) return;
  const megabytes = (bytes: number): number => Math.round(bytes / 2 ** 20);
  throw new RangeError(
    `Tracing stopped, since ${megabytes(used)} of the ${megabytes(limit)} MB that JavaScript may use are taken. ` +
      "A for loop traces every one of its steps: use loop() for what repeats, and tensors for long arrays.",
  );
}
