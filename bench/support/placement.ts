/** Puts arrays at chosen places in their cache lines, on which the time of vector code depends. */
import { type Addon, loadAddon } from "../../src/runtime/addon.js";

/** A copy that starts `skip` bytes past the start of a cache line. */
export function placed(data: ArrayLike<number>, skip: number): Float64Array {
  const space = new Uint8Array(8 * data.length + 128);
  const start = (loadAddon() as Addon).misalignment(space) + skip;
  const copy = new Float64Array(space.buffer, start, data.length);
  copy.set(data);
  return copy;
}
