/** A robot as its formulas see it: one rigid body for each moving joint, and links fixed to those. */
import { type Value, variable, type Vector, vector } from "../../lang/index.js";
import { type Description, fault, type Joint, type JointDescription } from "./description.js";
import { Inertia } from "./inertia.js";
import { homeOf } from "./limits.js";
import { Placement } from "./placement.js";
import { pathTo, tipOf, type Tree, treeOf } from "./tree.js";

const MAX_BODIES = 250;
const NAMES_LISTED = 40;

/** All that a moving joint carries, up to the next ones. Its frame is the joint's. */
export interface Body {
  /** Undefined for a body on the base. */
  readonly parent: Body | undefined;
  /** Its frame in its parent's, while the joint is at 0. */
  readonly origin: Placement;
  readonly axis: Vector;
  readonly slides: boolean;
  /** The joint's value is `multiplier * q[coordinate] + offset`. */
  readonly coordinate: number;
  readonly multiplier: number;
  readonly offset: number;
  inertia: Inertia;
}

/** Where a link is fixed. */
export interface Mount {
  readonly body: Body | undefined;
  readonly placement: Placement;
}

export class Model {
  readonly tree: Tree;
  readonly joints: readonly Joint[];
  readonly home: readonly number[];
  /** Each comes after its parent. */
  readonly bodies: Body[] = [];
  readonly mounts = new Map<string, Mount>();
  readonly tip: string | undefined;
  private readonly named: ReadonlyMap<string, JointDescription>;

  constructor(readonly description: Description) {
    const { joints, leaders = [], links, tip } = description;
    this.tree = treeOf(description);
    this.named = new Map([...leaders, ...joints].map((joint) => [joint.name, joint]));
    this.joints = this.independentJoints();
    this.home = homeOf(this.joints, description);
    this.mounts.set(this.tree.root, { body: undefined, placement: Placement.IDENTITY });
    for (const joint of this.tree.joints) this.mounts.set(joint.child, this.mountOn(joint));
    for (const { name, inertia } of links) {
      const { body, placement } = this.mounts.get(name)!;
      if (body && inertia) body.inertia = body.inertia.add(inertia.placed(placement));
    }
    this.tip = tip === undefined ? tipOf(this.tree) : this.linkName(tip);
  }

  /** A posture in which nothing is known, so that only the zeros of the design fold away. */
  anyPosture(): Vector {
    return vector(this.joints.map(() => variable(0)));
  }

  /** The name of a link that the user asked for, which by default is the tip. */
  linkName(given: string | undefined = this.tip): string {
    if (this.mounts.has(given!)) return given!;
    const { name } = this.description;
    const list = (links: string[]): string =>
      links.slice(0, NAMES_LISTED).join(", ") + (links.length > NAMES_LISTED ? ", …" : "");
    const links = [...this.mounts.keys()];
    if (given !== undefined) {
      throw new RangeError(`${name} has no link "${given}". Its links are ${list(links)}.`);
    }
    const ends = links.filter((link) => this.tree.below.get(link)!.length === 0);
    throw new RangeError(
      `${name} has several limbs, and so no one tip. Name a link, or take one limb with chain(link). Its limbs end in ${list(ends)}.`,
    );
  }

  /** The bodies from the base to the one that carries a link. */
  bodiesTo(link: string): Body[] {
    const path: Body[] = [];
    for (let { body } = this.mounts.get(link)!; body; body = body.parent) path.push(body);
    return path.reverse();
  }

  /** The description of the links from the root to one link. */
  chainTo(tip: string): Description {
    const joints = pathTo(this.tree, tip);
    const kept = new Set([this.tree.root, ...joints.map((joint) => joint.child)]);
    const links = this.description.links.filter((link) => kept.has(link.name));
    return { ...this.description, links, joints, leaders: [...this.named.values()], tip };
  }

  private independentJoints(): readonly Joint[] {
    const moving = this.tree.joints.filter((joint) => joint.type !== "fixed");
    if (moving.length > MAX_BODIES) {
      throw fault(moving[MAX_BODIES], `is one too many: at most ${MAX_BODIES} joints may move.`);
    }
    const own = new Set(moving);
    const leaders = moving.flatMap((joint) => {
      const { leader } = this.leaderOf(joint);
      return leader === joint || !own.has(leader) ? leader : [];
    });
    const joints = [...new Set(leaders)].map(({ name, type, limits }) =>
      Object.freeze({ name, type, limits: Object.freeze([...limits]) } as Joint),
    );
    return Object.freeze(joints);
  }

  /** The independent joint that a joint follows, through any number of others. */
  private leaderOf(joint: JointDescription): {
    leader: JointDescription;
    multiplier: number;
    offset: number;
  } {
    let [leader, multiplier, offset] = [joint, 1, 0];
    for (let passed = 0; leader.mimic; passed++) {
      const { mimic } = leader;
      const next = this.named.get(mimic.joint);
      if (!next || next.type === "fixed") {
        throw fault(
          leader,
          `mimics the joint "${mimic.joint}", which is ${next ? "fixed" : "missing"}.`,
        );
      }
      if (passed > this.named.size)
        throw fault(leader, "is in a cycle of joints that mimic each other.");
      offset += multiplier * mimic.offset;
      multiplier *= mimic.multiplier;
      leader = next;
    }
    return { leader, multiplier, offset };
  }

  private mountOn(joint: JointDescription): Mount {
    const { body: parent, placement } = this.mounts.get(joint.parent)!;
    const origin = placement.compose(joint.origin);
    const { beyond = Placement.IDENTITY } = joint;
    if (joint.type === "fixed") return { body: parent, placement: origin.compose(beyond) };
    const { leader, multiplier, offset } = this.leaderOf(joint);
    this.bodies.push({
      parent,
      origin,
      axis: vector(joint.axis),
      slides: joint.type === "prismatic",
      coordinate: this.joints.findIndex(({ name }) => name === leader.name),
      multiplier,
      offset,
      inertia: Inertia.NONE,
    });
    return { body: this.bodies.at(-1), placement: beyond };
  }
}

/** A body's frame in its parent's, in the posture `q`. */
export function placementOf(body: Body, q: Vector): Placement {
  const value: Value = q[body.coordinate].mul(body.multiplier).add(body.offset);
  const { axis } = body;
  return body.origin.compose(
    body.slides ? Placement.shift(axis.mul(value)) : Placement.turn(axis, value),
  );
}
