/** Reads a table of Denavit–Hartenberg parameters. */
import { type Num, Value } from "../../lang/index.js";
import { describe } from "../../lang/traced.js";
import { isRecord } from "../../lang/tree.js";
import { checkOptions, FLAG, type Rule, type Rules, TEXT } from "../../pictures/options.js";
import { isPlain } from "../forms.js";
import { Pose } from "../pose.js";
import type { Description, JointDescription, LinkDescription } from "./description.js";
import { Inertia } from "./inertia.js";
import { Placement, X, Z } from "./placement.js";

/** One joint and its link. A number that is left out is 0; lengths, angles and masses may be traced. */
export interface DHRow<N extends Num = Num> {
  /** The length along x. */
  readonly a?: N;
  /** The twist about x, in radians. */
  readonly alpha?: N;
  /** The length along z. A prismatic joint's value is added to it. */
  readonly d?: N;
  /** The angle about z, in radians. A revolute joint's value is added to it. */
  readonly theta?: N;
  /** By default "revolute". */
  readonly type?: "revolute" | "continuous" | "prismatic" | "fixed";
  /** `[low, high]`; by default the joint has none. */
  readonly limits?: readonly number[];
  /** The joint's name; by default "joint1", "joint2" and so on. */
  readonly name?: string;
  /** The link's name; by default "link1", "link2" and so on. */
  readonly link?: string;
  /** The link's mass, in kilograms. */
  readonly mass?: N;
  /** The centre of that mass, in the link's frame. */
  readonly centerOfMass?: readonly N[];
  /** About that centre: `[xx, yy, zz]`, or `[xx, yy, zz, xy, xz, yz]`. */
  readonly inertia?: readonly N[];
}

/** The settings of `Robot.fromDH`. */
export interface DHOptions {
  /** Craig's convention, in which a row's `a` and `alpha` come before its joint and not after. */
  readonly modified?: boolean;
  /** What to call the robot. */
  readonly name?: string;
  /** The name of the root link; by default "base". */
  readonly root?: string;
  /** Where the table's first frame stands in the root link's. */
  readonly base?: Pose;
  /** Adds the link "tool" at this pose in the last link's frame. */
  readonly tool?: Pose;
}

const isNumber = (value: unknown): boolean => Number.isFinite(value) || value instanceof Value;
const NUMBER: Rule = ["a finite or a traced number", isNumber];
const POSE: Rule = ["a Pose", (value) => value instanceof Pose];
const listOf = (...lengths: number[]): Rule => [
  `an array of ${lengths.join(" or ")} numbers`,
  (value) => Array.isArray(value) && lengths.includes(value.length) && value.every(isNumber),
];
const TYPES: unknown[] = ["revolute", "continuous", "prismatic", "fixed"];

const ROW: Rules = {
  a: NUMBER,
  alpha: NUMBER,
  d: NUMBER,
  theta: NUMBER,
  type: [`one of ${TYPES.join(", ")}`, (value) => TYPES.includes(value)],
  limits: [
    "[low, high], with low ≤ high",
    (value) =>
      Array.isArray(value) &&
      value.length === 2 &&
      value.every((end) => typeof end === "number") &&
      value[0] <= value[1],
  ],
  name: TEXT,
  link: TEXT,
  mass: [
    "a number, 0 or more",
    (value) => value instanceof Value || (isNumber(value) && Number(value) >= 0),
  ],
  centerOfMass: listOf(3),
  inertia: listOf(3, 6),
};

export function describeTable(rows: readonly DHRow[], options: DHOptions): Description {
  if (!Array.isArray(rows) || rows.length === 0) {
    throw new TypeError(`A DH table is a list of one or more rows, but got ${describe(rows)}.`);
  }
  checkOptions(options, { modified: FLAG, name: TEXT, root: TEXT, base: POSE, tool: POSE });
  const { modified = false, name = "robot", root = "base", base, tool } = options;
  const links: LinkDescription[] = [{ name: root, source: "The root link" }];
  const joints = rows.map((row, i) => {
    const source = `Row ${i + 1} of the DH table`;
    const { link = `link${i + 1}`, name = `joint${i + 1}` } = checkedRow(row, source);
    links.push({ name: link, source, inertia: inertiaOf(row) });
    return { name, source, parent: links[i].name, child: link, ...jointOf(row, modified) };
  });
  if (base) joints[0].origin = Placement.fromPose(base).compose(joints[0].origin);
  const description = {
    name,
    links,
    joints,
    tip: links.at(-1)!.name,
    isTraced: !isPlain([rows, base]),
  };
  return tool ? withTool(description, description.tip, tool) : description;
}

/** Adds the link "tool", at a pose in the frame of another, and makes it the tip. */
export function withTool(description: Description, parent: string, pose: Pose): Description {
  const link = { name: "tool", source: 'The new link "tool"' };
  const ends = { parent, child: link.name };
  const joint = {
    ...link,
    ...ends,
    ...jointOf({ type: "fixed" }, false),
    origin: Placement.fromPose(pose),
  };
  const { links, joints } = description;
  return {
    ...description,
    links: [...links, { ...link, solids: [] }],
    joints: [...joints, joint],
    tip: link.name,
    isTraced: description.isTraced || !isPlain(pose),
  };
}

function checkedRow(row: DHRow, source: string): DHRow {
  if (!isRecord(row as unknown)) {
    throw new TypeError(
      `${source} must name its numbers, as in { a: 0.4, alpha: 0, d: 0.1 }, since books differ in their order. It is ${describe(row)}.`,
    );
  }
  try {
    checkOptions(row, ROW);
  } catch (error) {
    throw new RangeError(`${source}: ${(error as Error).message}`);
  }
  if (row.type === "continuous" && row.limits) {
    throw new RangeError(`${source} has limits, so its type is "revolute" and not "continuous".`);
  }
  return row;
}

function jointOf(
  { a = 0, alpha = 0, d = 0, theta = 0, type = "revolute", limits }: DHRow,
  modified: boolean,
): Pick<JointDescription, "type" | "origin" | "beyond" | "axis" | "limits"> {
  const alongZ = Placement.shift([0, 0, d]).compose(Placement.turn(Z, theta));
  const alongX = Placement.shift([a, 0, 0]).compose(Placement.turn(X, alpha));
  const [low, high] = limits ?? [-Infinity, Infinity];
  const joint = { type, axis: [0, 0, 1], limits: [low, high] as const };
  return modified
    ? { ...joint, origin: alongX.compose(alongZ) }
    : { ...joint, origin: alongZ, beyond: alongX };
}

function inertiaOf({ mass, centerOfMass = [0, 0, 0], inertia }: DHRow): Inertia | undefined {
  if (mass === undefined && inertia === undefined) return undefined;
  const entries = Array.from({ length: 6 }, (_, i) => inertia?.[i] ?? 0);
  return Inertia.central(mass ?? 0, entries).placed(Placement.shift(centerOfMass));
}
