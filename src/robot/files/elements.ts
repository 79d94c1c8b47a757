/** Reads a URDF's children, attributes and numbers, with errors that name the element and its line. */
import { fault } from "../model/description.js";
import { Placement } from "../model/placement.js";
import type { XmlNode } from "./xml.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function childrenOf(parent: XmlNode, name: string): XmlNode[] {
  return parent.children.filter(({ nodeName }) => nodeName === name);
}

/** Of several, the first counts, as it does in ROS. */
export function childOf(parent: XmlNode | undefined, name: string): XmlNode | undefined {
  return parent && childrenOf(parent, name)[0];
}

export function requiredChild(parent: XmlNode, name: string): XmlNode {
  const child = childOf(parent, name);
  if (child) return child;
  throw fault(parent, `needs a <${name}>.`);
}

export function textAt(element: XmlNode, name: string): string {
  const text = element.getAttribute(name);
  if (text) return text;
  throw fault(element, `needs the attribute ${name}.`);
}

/** With no `fallback`, the attribute is required. */
export function numbersAt(
  element: XmlNode | undefined,
  name: string,
  count: number,
  fallback?: number[],
): number[] {
  if (fallback && !element?.hasAttribute(name)) return fallback;
  const text = textAt(element!, name);
  const words = text.trim().split(/\s+/);
  if (
    words.length === count &&
    words.every((word) => NUMBER.test(word) && Number.isFinite(Number(word)))
  ) {
    return words.map(Number);
  }
  const wanted = count === 1 ? "a number" : `${count} numbers with spaces between them`;
  const comma = /\d,\d/.test(text) ? " Write decimals with a point." : "";
  throw fault(element!, `has ${name}="${text.slice(0, 80)}", which must be ${wanted}.${comma}`);
}

export function numberAt(element: XmlNode | undefined, name: string, fallback?: number): number {
  return numbersAt(element, name, 1, fallback === undefined ? undefined : [fallback])[0];
}

/** An attribute that is misspelt would otherwise leave a silent 0. */
export function checkAttributes(element: XmlNode | undefined, ...known: string[]): void {
  const stray = element?.attributes.find(
    ({ name }) => !known.includes(name) && !/^xmlns|:/.test(name),
  );
  if (stray)
    throw fault(element!, `has the attribute ${stray.name}, but takes only ${known.join(", ")}.`);
}

export function originOf(parent: XmlNode): Placement {
  const origin = childOf(parent, "origin");
  checkAttributes(origin, "xyz", "rpy");
  return Placement.fromEuler(
    numbersAt(origin, "xyz", 3, [0, 0, 0]),
    numbersAt(origin, "rpy", 3, [0, 0, 0]),
  );
}
