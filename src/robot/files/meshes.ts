/** Turns STL, COLLADA, OBJ and glTF files into coloured triangles, with three.js's loaders. Textures are left out. */
import type { BufferGeometry, Color, Material, Object3D } from "three";
import { Float32BufferAttribute, Matrix3, Mesh as ThreeMesh } from "three";
import { ColladaLoader } from "three/addons/loaders/ColladaLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { MTLLoader } from "three/addons/loaders/MTLLoader.js";
import { OBJLoader } from "three/addons/loaders/OBJLoader.js";
import { STLLoader } from "three/addons/loaders/STLLoader.js";
import type { Mesh } from "../../pictures/space/solids.js";
import { concatBytes, decodeUtf8, viewOf } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";
import { folderOf, MOST_MESH, nameOf, placeOf, readBytes } from "./places.js";
import { parseXml, withGlobals, type XmlNode } from "./xml.js";

/** The loaders remark on every file's version and on the textures that we leave out. */
const QUIET = { console: { debug() {}, info() {}, log() {}, warn() {}, error() {} } };
const STL_HEADER = 84;
const STL_TRIANGLE = 50;

type Reader = (bytes: Uint8Array, place: string) => Mesh[] | Promise<Mesh[]>;

const READERS: Record<string, Reader> = {
  stl: readStl,
  dae: readCollada,
  obj: readObj,
  gltf: readGltf,
  glb: readGltf,
};

export async function parseMesh(format: string, bytes: Uint8Array, place: string): Promise<Mesh[]> {
  const meshes = await READERS[format](bytes, place);
  if (meshes.length === 0) throw new Error("it holds no triangles.");
  return meshes;
}

function readStl(bytes: Uint8Array): Mesh[] {
  // The loader believes the count in a binary file's header, however short the file is.
  const isText = decodeUtf8(bytes.subarray(0, 10)).includes("solid");
  const count =
    bytes.length < STL_HEADER ? Infinity : viewOf(bytes).getUint32(STL_HEADER - 4, true);
  if (!isText && STL_HEADER + count * STL_TRIANGLE > bytes.length)
    throw new Error("it is cut short.");
  const geometry = withGlobals(QUIET, () => new STLLoader().parse(bytes.slice().buffer));
  // Many programs write normals of 0.
  geometry.deleteAttribute("normal");
  return meshesIn(new ThreeMesh(geometry), () => false);
}

function readCollada(bytes: Uint8Array, place: string): Mesh[] {
  const document = parseXml(decodeUtf8(bytes), { name: nameOf(place) });
  const unused = ({ nodeName }: XmlNode): boolean =>
    /^library_(images|animation|kinematics)/.test(nodeName);
  for (const library of document.children[0].children.filter(unused)) library.childNodes.length = 0;
  const DOMParser = class {
    parseFromString = (): XmlNode => document;
  };
  const { scene } = withGlobals({ ...QUIET, DOMParser }, () =>
    new ColladaLoader().parse("<COLLADA/>", ""),
  )!;
  // The loader turns the file so that y is up. ROS takes its axes as they are.
  scene.rotation.set(0, 0, 0);
  return meshesIn(scene, ({ name, color }) =>
    name ? !name.startsWith("__DEFAULT") : color?.getHex() !== 0xffffff,
  );
}

async function readObj(bytes: Uint8Array, place: string): Promise<Mesh[]> {
  const text = decodeUtf8(bytes);
  const library = /^mtllib +(.*\S)/m.exec(text)?.[1];
  const colors =
    library &&
    (await readBytes(placeOf(library, folderOf(place)), MOST_MESH).then(decodeUtf8, () => ""));
  const materials = new MTLLoader().parse(
    (colors ?? "").match(/^\s*(newmtl|Kd) .*/gm)?.join("\n") ?? "",
    "",
  );
  const scene = withGlobals(QUIET, () => new OBJLoader().setMaterials(materials).parse(text));
  return meshesIn(scene, ({ name }) => Object.hasOwn(materials.materialsInfo, name));
}

interface Gltf {
  buffers?: { uri?: string }[];
  bufferViews?: { buffer: number; byteOffset?: number; byteLength: number }[];
  materials?: { pbrMetallicRoughness?: { baseColorFactor?: number[] } }[];
  extensionsRequired?: string[];
}

/** The JSON of a .gltf or a .glb, and the latter's own buffer. */
function chunksOf(bytes: Uint8Array): { json: Gltf; binary?: Uint8Array } {
  if (decodeUtf8(bytes.subarray(0, 4)) !== "glTF")
    return { json: JSON.parse(decodeUtf8(bytes).trim()) };
  const end = 20 + viewOf(bytes).getUint32(12, true);
  return { json: JSON.parse(decodeUtf8(bytes.subarray(20, end))), binary: bytes.subarray(end + 8) };
}

/** The loader would fetch buffers and images by itself, as only a page can. So it is handed the first, and spared the second. */
async function readGltf(bytes: Uint8Array, place: string): Promise<Mesh[]> {
  const { json, binary } = chunksOf(bytes);
  const compression = json.extensionsRequired?.find((name) => name.includes("compression"));
  if (compression) throw new Error(`it needs ${compression}.`);
  const buffers = await Promise.all(
    (json.buffers ?? []).map(({ uri }) => {
      if (uri === undefined) return binary ?? concatBytes([]);
      if (uri.startsWith("data:"))
        return platform.codecs.fromBase64(uri.slice(uri.indexOf(",") + 1));
      return readBytes(placeOf(decodeURI(uri), folderOf(place)), MOST_MESH);
    }),
  );
  const materials = json.materials?.map(({ pbrMetallicRoughness: { baseColorFactor } = {} }) => ({
    name: baseColorFactor && "coloured",
    pbrMetallicRoughness: { baseColorFactor },
  }));
  const loader = new GLTFLoader().register(() => ({
    name: "buffers",
    async loadBufferView(index: number): Promise<ArrayBuffer> {
      const { buffer, byteOffset = 0, byteLength } = json.bufferViews![index];
      return buffers[buffer].slice(byteOffset, byteOffset + byteLength).buffer;
    },
  }));
  const { scene } = await loader.parseAsync(
    JSON.stringify({ ...json, materials, animations: [] }),
    "",
  );
  return meshesIn(scene, ({ name }) => name === "coloured");
}

/** One mesh for each colour. A material that `isOwn` refuses is a loader's default, and leaves the colour to the URDF. */
function meshesIn(
  scene: Object3D,
  isOwn: (material: Material & { color?: Color }) => boolean,
): Mesh[] {
  const byColor = new Map<
    string | undefined,
    { positions: Float32Array[]; normals: Float32Array[] }
  >();
  scene.updateMatrixWorld(true);
  scene.traverse((object) => {
    if (!(object instanceof ThreeMesh) || !object.geometry.getAttribute("position")?.count) return;
    const [positions, normals] = trianglesOf(object);
    const isMixed = Array.isArray(object.material);
    for (const { start, count, materialIndex } of isMixed
      ? object.geometry.groups
      : [{ start: 0, count: Infinity }]) {
      const material: Material & { color?: Color } = isMixed
        ? object.material[materialIndex]
        : object.material;
      const color =
        material?.color && isOwn(material) ? `#${material.color.getHexString()}` : undefined;
      if (!byColor.has(color)) byColor.set(color, { positions: [], normals: [] });
      byColor.get(color)!.positions.push(positions.subarray(3 * start, 3 * (start + count)));
      byColor.get(color)!.normals.push(normals.subarray(3 * start, 3 * (start + count)));
    }
  });
  return Array.from(byColor, ([color, parts]) => ({
    positions: joined(parts.positions),
    normals: joined(parts.normals),
    color,
  }));
}

/** The corners and the normals of an object's triangles, in the file's frame. */
function trianglesOf({ geometry, matrixWorld }: ThreeMesh<BufferGeometry>): Float32Array[] {
  const flat = geometry.index ? geometry.toNonIndexed() : geometry;
  const { count } = flat.getAttribute("position");
  if (flat.getAttribute("normal")?.count !== count)
    flat.deleteAttribute("normal").computeVertexNormals();
  const mirrors = matrixWorld.determinant() < 0;
  return ["position", "normal"].map((name) => {
    const [from, to] = [flat.getAttribute(name), new Float32BufferAttribute(3 * count, 3)];
    // A mirror turns each triangle over, so two of its corners change places.
    for (let i = 0; i < count; i++) {
      const k = mirrors ? i + 2 - 2 * (i % 3) : i;
      to.setXYZ(i, from.getX(k), from.getY(k), from.getZ(k));
    }
    if (name === "position") to.applyMatrix4(matrixWorld);
    else to.applyNormalMatrix(new Matrix3().getNormalMatrix(matrixWorld));
    return to.array as Float32Array;
  });
}

function joined(parts: Float32Array[]): Float32Array {
  const bytes = parts.map(
    ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
  );
  return new Float32Array(concatBytes(bytes).buffer);
}
