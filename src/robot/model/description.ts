/** A robot as its file or table gives it: links, and the joints between them. */
import type { Solid } from "../../pictures/space/solids.js";
import type { Inertia } from "./inertia.js";
import type { Placement } from "./placement.js";

/** One of a robot's independent moving joints. */
export interface Joint {
  /** What its file or table calls it. */
  readonly name: string;
  /** A revolute joint turns between limits, a continuous one without; a prismatic one slides. */
  readonly type: "revolute" | "continuous" | "prismatic";
  /** In radians or metres. They are infinite where there are none. */
  readonly limits: readonly [low: number, high: number];
}

/** A link or a joint, with the words by which an error points at it. */
export interface Element {
  readonly name: string;
  /** Such as `arm.urdf, line 12: <joint name="elbow">`. */
  readonly source: string;
}

export interface LinkDescription extends Element {
  readonly inertia?: Inertia;
  /** What it looks like, in its own frame. Without any it is drawn plainly. */
  readonly solids?: readonly Solid[];
}

/** The joint's value is `multiplier` times that of another, plus `offset`. */
export interface Mimic {
  readonly joint: string;
  readonly multiplier: number;
  readonly offset: number;
}

export interface JointDescription extends Element {
  readonly type: Joint["type"] | "fixed";
  readonly parent: string;
  readonly child: string;
  /** The joint's frame, in that of the parent link. */
  readonly origin: Placement;
  /** Of length 1, in the joint's frame. */
  readonly axis: readonly number[];
  /** The child link's frame, in that of the joint once it has moved. By default they are one. */
  readonly beyond?: Placement;
  readonly limits: Joint["limits"];
  readonly mimic?: Mimic;
}

export interface Description {
  readonly name: string;
  readonly links: readonly LinkDescription[];
  readonly joints: readonly JointDescription[];
  /** The joints that a chain leaves out, which its mimic joints may still follow. */
  readonly leaders?: readonly JointDescription[];
  readonly tip?: string;
  /** Whether some dimension or mass was given as a traced value, so that all results are traced. */
  readonly isTraced?: boolean;
  /** A good posture to start from, by joint name. */
  readonly home?: ReadonlyMap<string, number>;
  /** The height of the floor in its picture. By default that is 0, or as low as its links reach at home. */
  readonly floor?: number;
  /** What could not be read, but does not stop the robot from working. */
  readonly warnings?: readonly string[];
}

export function fault({ source }: Pick<Element, "source">, problem: string): Error {
  return new Error(`${source} ${problem}`);
}
