/** Checks that a description's joints make one tree of its links, and walks it from the root. */
import { type Description, type Element, fault, type JointDescription } from "./description.js";

/** Longer descriptions are refused, since the mass matrix grows with the square of their size. */
const MAX_LINKS = 2000;

export interface Tree {
  readonly root: string;
  /** Depth first, with the joints of one link in the order in which they were given. */
  readonly joints: readonly JointDescription[];
  /** The joint that carries each link but the root. */
  readonly above: ReadonlyMap<string, JointDescription>;
  /** The joints that each link carries. */
  readonly below: ReadonlyMap<string, readonly JointDescription[]>;
}

export function treeOf({ links, joints }: Description): Tree {
  if (links.length > MAX_LINKS) {
    throw fault(links[MAX_LINKS], `is one too many: a robot has at most ${MAX_LINKS} links.`);
  }
  checkUnique(links, "link");
  checkUnique(joints, "joint");
  const below = new Map(links.map(({ name }) => [name, [] as JointDescription[]]));
  const above = new Map<string, JointDescription>();
  for (const joint of joints) {
    const missing = [joint.parent, joint.child].find((name) => !below.has(name));
    if (missing !== undefined) throw fault(joint, `names the link "${missing}", which is missing.`);
    const rival = above.get(joint.child);
    if (rival) {
      const problem = `carries the link "${joint.child}", as the joint "${rival.name}" does.`;
      throw fault(joint, `${problem} That makes a cycle, but a robot must be a tree.`);
    }
    above.set(joint.child, joint);
    below.get(joint.parent)!.push(joint);
  }

  const roots = links.filter(({ name }) => !above.has(name));
  const walk = (link: string): JointDescription[] =>
    below.get(link)!.flatMap((joint) => [joint, ...walk(joint.child)]);
  const reached = new Set(roots.flatMap(({ name }) => walk(name)));
  const stray = joints.find((joint) => !reached.has(joint));
  if (stray) throw cycleAbove(stray, above);
  if (roots.length > 1) {
    const problem = `is a second root, beside "${roots[0].name}": no joint has it as its child.`;
    throw fault(roots[1], `${problem} Join it to the robot, or remove it.`);
  }
  return { root: roots[0].name, joints: [...reached], above, below };
}

/** The joints from the root to a link. */
export function pathTo({ above }: Tree, link: string): JointDescription[] {
  const path: JointDescription[] = [];
  for (let joint = above.get(link); joint; joint = above.get(joint.parent)) path.push(joint);
  return path.reverse();
}

/**
 * The end of the robot's one limb: the last link that is fixed to it, short of any fingers.
 * A robot with several limbs has no such link.
 */
export function tipOf({ root, below }: Tree): string | undefined {
  const depth = (joint: JointDescription): number =>
    Number(joint.type !== "fixed") + Math.max(0, ...below.get(joint.child)!.map(depth));
  let [link, passed] = [root, 0];
  for (;;) {
    const limbs = below.get(link)!.filter((joint) => depth(joint) > 0);
    if (limbs.length > 1 && limbs.some((joint) => depth(joint) >= passed)) return undefined;
    if (limbs.length !== 1) break;
    passed += Number(limbs[0].type !== "fixed");
    link = limbs[0].child;
  }
  for (let level = [link]; level.length > 0;) {
    link = level.at(-1)!;
    const fixed = level.flatMap((name) => below.get(name)!).filter((joint) => depth(joint) === 0);
    level = fixed.map((joint) => joint.child);
  }
  return link;
}

function checkUnique(elements: readonly Element[], kind: string): void {
  const names = new Set<string>();
  for (const element of elements) {
    if (names.has(element.name)) throw fault(element, `has the name of an earlier ${kind}.`);
    names.add(element.name);
  }
}

function cycleAbove(start: JointDescription, above: Tree["above"]): Error {
  const passed: JointDescription[] = [];
  let joint = start;
  for (; !passed.includes(joint); joint = above.get(joint.parent)!) passed.push(joint);
  const links = passed.slice(passed.indexOf(joint)).map(({ child }) => child);
  const cycle = [joint.child, ...links.reverse()].join(" → ");
  return fault(joint, `closes the cycle ${cycle}, but a robot must be a tree.`);
}
