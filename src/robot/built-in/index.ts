/** The robots that need no file. Their numbers are published ones, and their shapes are our own. */
import { type Num, Value, Vector, vector } from "../../lang/index.js";
import { describe } from "../../lang/traced.js";
import { capsule, drum } from "../../pictures/space/primitives.js";
import { ACCENT, PALE } from "../looks.js";
import { describeTable } from "../model/dh.js";
import { Robot } from "../robot.js";
import { dressed } from "./dress.js";
import { panda } from "./panda.js";
import { puma560 } from "./puma560.js";
import { ur5 } from "./ur5.js";

/** A flat arm in the x–y plane, with no limits. Each link is a thin rod of 1 kg a metre. */
function planar(lengths: readonly number[]): Robot;
/** With traced lengths, every result is traced. */
function planar(lengths: readonly Num[] | Vector): Robot<Value>;
function planar(lengths: readonly Num[] | Vector): Robot<Num> {
  const list: unknown = lengths instanceof Vector ? [...lengths] : lengths;
  const isLength = (x: unknown): boolean =>
    x instanceof Value || (Number.isFinite(x) && Number(x) > 0);
  if (!Array.isArray(list) || list.length === 0 || !list.every(isLength)) {
    throw new TypeError(
      `planar() takes the links' lengths, such as [1.8, 2], but got ${describe(lengths)}.`,
    );
  }
  const rows = [...vector(list)].map((a) => {
    const moment = a.pow(3).div(12);
    return { a, mass: a, centerOfMass: [a.div(-2), 0, 0], inertia: [0, moment, moment] };
  });
  const table = describeTable(rows, { name: "planar arm" });
  const home = list.map((_, i) => (i === 0 ? 0.3 : 1.5 / list.length));
  if (list.some((a) => a instanceof Value)) return new Robot(dressed(table, home, []));
  const r = list.reduce((a, b) => a + b) / 45;
  const links = list.map((a) => [
    capsule([-a, 0, 0], [0, 0, 0], r, PALE),
    drum([-a, 0, -1.4 * r], [-a, 0, 1.4 * r], 1.5 * r, ACCENT),
  ]);
  return new Robot({ ...dressed(table, home, [[], ...links]), isTraced: false, floor: -1.4 * r });
}

/** Built-in robots. */
export const robots = {
  /** Franka Emika's Panda, with seven joints and no hand. Its tip is the flange, "panda_link8". */
  panda: (): Robot => new Robot(panda()),
  /** Universal Robots' UR5, with six joints. */
  ur5: (): Robot => new Robot(ur5()),
  /** Unimation's Puma 560, with six joints and a spherical wrist. */
  puma560: (): Robot => new Robot(puma560()),
  /** A flat arm with links of these lengths, which may be traced. */
  planar,
};
