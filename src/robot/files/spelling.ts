/**
 * Finds misspelt names in a URDF. Other programs add elements of their own, so an unknown one is no
 * error. But an `<orgin>` that is passed over in silence leaves a joint at 0.
 */
import type { XmlNode } from "./xml.js";

/** The children and attributes that have a default, and so are not missed when they are misspelt. */
const OPTIONAL = new Map<string, { children: string[]; attributes: string[] }>([
  ["robot", { children: ["link", "joint"], attributes: [] }],
  ["link", { children: ["inertial"], attributes: [] }],
  ["inertial", { children: ["origin"], attributes: [] }],
  ["joint", { children: ["origin", "axis", "limit", "mimic"], attributes: [] }],
  ["limit", { children: [], attributes: ["lower", "upper"] }],
]);

/** A warning for each name in and below an element that is nearly one that counts. */
export function misspellingsIn(element: XmlNode): string[] {
  const known = OPTIONAL.get(element.nodeName);
  if (!known) return [];
  const attributes = element.attributes.flatMap(({ name }) => {
    const meant = known.attributes.find((word) => isSlip(name, word));
    if (!meant) return [];
    return `${element.source} has the attribute ${name}, which is ignored. Is it meant to be ${meant}?`;
  });
  const children = element.children.flatMap((child) => {
    if (known.children.includes(child.nodeName)) return misspellingsIn(child);
    const meant = known.children.find((word) => isSlip(child.nodeName, word));
    return meant ? `${child.source} is ignored. Is it meant to be <${meant}>?` : [];
  });
  return [...attributes, ...children];
}

/** Whether a name differs from a word only in its capitals, in one letter, or in two swapped ones. */
function isSlip(name: string, word: string): boolean {
  if (name === word) return false;
  const lower = name.toLowerCase();
  let same = 0;
  while (same < word.length && lower[same] === word[same]) same++;
  const [a, b] = [lower.slice(same), word.slice(same)];
  const swapped = a.slice(1, 2) + a.slice(0, 1) + a.slice(2);
  return a.slice(1) === b.slice(1) || a.slice(1) === b || a === b.slice(1) || swapped === b;
}
