/** The solids of a URDF's links. Mesh files are read at once, but parsed only when first drawn. */
import { BOX, CYLINDER, SPHERE } from "../../pictures/space/primitives.js";
import { composed, type Mesh, scaling, Shape, type Solid } from "../../pictures/space/solids.js";
import { affineOf, PALE } from "../looks.js";
import { fault } from "../model/description.js";
import {
  childOf,
  childrenOf,
  numberAt,
  numbersAt,
  originOf,
  requiredChild,
  textAt,
} from "./elements.js";
import { MOST_MESH, readBytes } from "./places.js";
import type { XmlNode } from "./xml.js";

const FORMATS = /\.(stl|dae|obj|glb|gltf)$/i;
/** The radius, in metres, of the ball that stands for a mesh that turns out to be damaged. */
const STAND_IN = 0.03;
const MOST_WARNINGS = 3;

export class Visuals {
  private readonly problems: string[] = [];
  private readonly shapes = new Map<string, Promise<Shape>>();
  private readonly colors = new Map<string | null, string>();

  /** @param locate Gives the place of a mesh's file name, or throws. */
  constructor(
    private readonly robot: XmlNode,
    private readonly locate: (filename: string) => string,
  ) {}

  get warnings(): string[] {
    const more = this.problems.length - MOST_WARNINGS;
    return more > 1
      ? [...this.problems.slice(0, MOST_WARNINGS), `The same goes for ${more} more.`]
      : this.problems;
  }

  /** Undefined for a link that should get a plain shape. */
  async ofLinks(readsMeshes: boolean): Promise<(Solid[] | undefined)[]> {
    const links = childrenOf(this.robot, "link");
    const visuals = links.map((link) => childrenOf(link, "visual"));
    // A material may be named before it is defined, and may be defined inside another link.
    for (const material of [this.robot, ...visuals.flat()].flatMap((parent) =>
      childrenOf(parent, "material"),
    )) {
      const [name, color] = [material.getAttribute("name"), colorOf(material)];
      if (name && color && !this.colors.has(name)) this.colors.set(name, color);
    }
    return Promise.all(
      visuals.map(async (list) => {
        const solids = await Promise.all(list.map((visual) => this.solidOf(visual, readsMeshes)));
        return solids.includes(undefined) ? undefined : (solids as Solid[]);
      }),
    );
  }

  private async solidOf(visual: XmlNode, readsMeshes: boolean): Promise<Solid | undefined> {
    const geometry = requiredChild(visual, "geometry");
    const [form] = geometry.children;
    if (!form) throw fault(geometry, "is empty.");
    const material = childOf(visual, "material");
    const color =
      colorOf(material) ?? this.colors.get(material?.getAttribute("name") ?? null) ?? PALE;
    const frame = affineOf(originOf(visual));
    const sized = (shape: Shape, sizes: number[]): Solid => ({
      shape,
      matrix: composed(frame, scaling(sizes)),
      color,
    });
    const size = (name: string): number => numberAt(form, name);
    if (form.nodeName === "box") return sized(BOX, numbersAt(form, "size", 3));
    if (form.nodeName === "sphere") return sized(SPHERE, Array(3).fill(size("radius")));
    if (form.nodeName === "cylinder")
      return sized(CYLINDER, [size("radius"), size("radius"), size("length")]);
    if (form.nodeName !== "mesh")
      return this.warn(form, "it is not a box, a cylinder, a sphere or a mesh");
    const [filename, scale] = [textAt(form, "filename"), numbersAt(form, "scale", 3, [1, 1, 1])];
    if (!readsMeshes) return undefined;
    try {
      const key = `${scale} ${filename}`;
      if (!this.shapes.has(key)) this.shapes.set(key, this.shapeOf(filename, scale));
      return sized(await this.shapes.get(key)!, scale);
    } catch (error) {
      return this.warn(form, (error as Error).message);
    }
  }

  private async shapeOf(filename: string, scale: number[]): Promise<Shape> {
    const format = FORMATS.exec(filename.trim())?.[1].toLowerCase();
    if (!format) throw new Error(`${filename} is not STL, COLLADA, OBJ or glTF`);
    const place = this.locate(filename.trim());
    let bytes: Uint8Array | undefined = await readBytes(place, MOST_MESH);
    return new Shape(async (): Promise<readonly Mesh[]> => {
      try {
        const { parseMesh } = await import("./meshes.js");
        return await parseMesh(format, bytes!, place);
      } catch (error) {
        console.warn(
          `${place} is drawn as a ball, since it could not be read: ${(error as Error).message}`,
        );
        const [ball] = SPHERE.meshes;
        return [
          {
            ...ball,
            positions: ball.positions.map((x, i) => (x * STAND_IN) / (Math.abs(scale[i % 3]) || 1)),
          },
        ];
      } finally {
        bytes = undefined;
      }
    });
  }

  private warn(form: XmlNode, reason: string): undefined {
    this.problems.push(`${form.source} is drawn as a plain shape, since ${reason}.`);
  }
}

function colorOf(material: XmlNode | undefined): string | undefined {
  const color = childOf(material, "color");
  if (!color?.hasAttribute("rgba")) return undefined;
  const byte = (share: number): string =>
    Math.round(255 * Math.max(0, Math.min(1, share)))
      .toString(16)
      .padStart(2, "0");
  return `#${numbersAt(color, "rgba", 4).slice(0, 3).map(byte).join("")}`;
}
