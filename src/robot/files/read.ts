/** From what `openUrdf` was given to a description. This folder loads with the first file. */
import { describe } from "../../lang/traced.js";
import type { Description } from "../model/description.js";
import { folderOf, MOST_XML, nameOf, packageFolder, placeOf, readBytes, textOf } from "./places.js";
import { describeUrdf } from "./urdf.js";
import { Visuals } from "./visuals.js";
import { parseXml } from "./xml.js";

interface Options {
  readonly packages?: Readonly<Record<string, string | URL>>;
  readonly args?: Readonly<Record<string, unknown>>;
  readonly meshes?: boolean;
}

async function open(source: string | URL): Promise<{ text: string; name: string; folder: string }> {
  if (typeof source !== "string" && !(source instanceof URL)) {
    throw new TypeError(
      `openUrdf() takes a path, a URL or the text of a URDF, but got ${describe(source)}.`,
    );
  }
  if (typeof source === "string" && /^\s*</.test(source)) {
    if (source.length > MOST_XML)
      throw new RangeError(`A URDF may be at most ${MOST_XML / 2 ** 20} MB long.`);
    return { text: source, name: "The URDF", folder: placeOf(".") };
  }
  const place = placeOf(source);
  const bytes = await readBytes(place, MOST_XML).catch((error: Error) => {
    throw new Error(`The robot could not be opened: ${error.message}.`);
  });
  return { text: textOf(bytes, nameOf(place)), name: nameOf(place), folder: folderOf(place) };
}

export async function readRobot(
  source: string | URL,
  { packages, args = {}, meshes = true }: Options,
): Promise<Description> {
  const { text, name, folder } = await open(source);
  const find = (wanted: string): string => packageFolder(wanted, folder, packages);
  let document = parseXml(text, { name });
  const usesXacro = document
    .descendants()
    .some(
      ({ nodeName, attributes }) =>
        nodeName.startsWith("xacro:") || attributes.some(({ value }) => value.includes("${")),
    );
  if (usesXacro) {
    const { expandXacro } = await import("./xacro.js");
    document = await expandXacro({ text, name, folder, args, find });
  }
  const [robot] = document.children;
  const description = describeUrdf(robot);
  const visuals = new Visuals(robot, (filename) => {
    const [, wanted, rest] = /^(?:package|model):\/\/([^/]+)\/+(.*)/.exec(filename) ?? [];
    return wanted ? placeOf(rest, find(wanted)) : placeOf(filename, folder);
  });
  const solids = await visuals.ofLinks(meshes);
  const links = description.links.map((link, i) => ({ ...link, solids: solids[i] }));
  return { ...description, links, warnings: [...description.warnings!, ...visuals.warnings] };
}
