/** The links and joints of a URDF. */
import {
  type Description,
  fault,
  type JointDescription,
  type LinkDescription,
} from "../model/description.js";
import { Inertia } from "../model/inertia.js";
import {
  checkAttributes,
  childOf,
  childrenOf,
  numberAt,
  numbersAt,
  originOf,
  requiredChild,
  textAt,
} from "./elements.js";
import { misspellingsIn } from "./spelling.js";
import type { XmlNode } from "./xml.js";

const TYPES = ["revolute", "continuous", "prismatic", "fixed"];
const MOMENTS = ["ixx", "iyy", "izz", "ixy", "ixz", "iyz"];

export function describeUrdf(robot: XmlNode): Description {
  if (robot.nodeName !== "robot") throw fault(robot, "is not <robot>, so this is no URDF.");
  const links = childrenOf(robot, "link").map(linkOf);
  if (links.length === 0) throw fault(robot, "has no <link>.");
  const given = childrenOf(robot, "joint").map(jointOf);
  const names = new Set(given.map(({ name }) => name));
  const warnings = misspellingsIn(robot);
  // Makers' files do name joints that have since been renamed, and other programs open them.
  const joints = given.map((joint) => {
    if (!joint.mimic || names.has(joint.mimic.joint)) return joint;
    warnings.push(
      `${joint.source} mimics the joint "${joint.mimic.joint}", which is missing. So it moves by itself.`,
    );
    return { ...joint, mimic: undefined };
  });
  return { name: robot.getAttribute("name") || "robot", links, joints, warnings };
}

function linkOf(link: XmlNode): LinkDescription {
  const inertial = childOf(link, "inertial");
  return {
    name: textAt(link, "name"),
    source: link.source,
    inertia: inertial && inertiaOf(inertial),
  };
}

function inertiaOf(inertial: XmlNode): Inertia {
  const [mass, moments] = [requiredChild(inertial, "mass"), requiredChild(inertial, "inertia")];
  const kilograms = numberAt(mass, "value");
  if (kilograms < 0) throw fault(mass, `has the value ${kilograms}, but a mass cannot be below 0.`);
  return Inertia.central(
    kilograms,
    MOMENTS.map((name) => numberAt(moments, name)),
  ).placed(originOf(inertial));
}

function jointOf(joint: XmlNode): JointDescription {
  const type = textAt(joint, "type") as JointDescription["type"];
  if (!TYPES.includes(type)) {
    throw fault(
      joint,
      `has the type "${type}", which is not supported. Build it from joints that are ${TYPES.join(", ")}.`,
    );
  }
  const mimic = type === "fixed" ? undefined : childOf(joint, "mimic");
  checkAttributes(mimic, "joint", "multiplier", "offset");
  return {
    name: textAt(joint, "name"),
    source: joint.source,
    type,
    parent: textAt(requiredChild(joint, "parent"), "link"),
    child: textAt(requiredChild(joint, "child"), "link"),
    origin: originOf(joint),
    axis: axisOf(type === "fixed" ? undefined : childOf(joint, "axis")),
    limits:
      type === "revolute" || type === "prismatic" ? limitsOf(joint, !mimic) : [-Infinity, Infinity],
    mimic: mimic && {
      joint: textAt(mimic, "joint"),
      multiplier: numberAt(mimic, "multiplier", 1),
      offset: numberAt(mimic, "offset", 0),
    },
  };
}

function axisOf(axis: XmlNode | undefined): number[] {
  checkAttributes(axis, "xyz");
  const direction = numbersAt(axis, "xyz", 3, [1, 0, 0]);
  const length = Math.hypot(...direction);
  if (length === 0) throw fault(axis!, "has no direction: its length is 0.");
  return direction.map((x) => x / length);
}

function limitsOf(joint: XmlNode, isNeeded: boolean): [number, number] {
  const limit = childOf(joint, "limit");
  if (!limit && isNeeded)
    throw fault(
      joint,
      'needs a <limit>. A joint that turns without one has the type "continuous".',
    );
  const [low, high] = [numberAt(limit, "lower", 0), numberAt(limit, "upper", 0)];
  if (low > high) throw fault(limit!, `has lower="${low}" above upper="${high}".`);
  return [low, high];
}
