/** The bytes that a 3D view needs only once: its script, meshes, and long lists of points. */
import type { Columns } from "../../../src/pictures/scene.js";
import type { Mesh } from "../../../src/pictures/space/solids.js";
import { platform } from "../../../src/support/platform.js";
import type { AssetId } from "./contract.js";

export interface Asset {
  readonly id: AssetId;
  bytes(): Uint8Array;
}

const known = new WeakMap<object, Asset>();
let [prefix, count] = ["", 0];

/** A page may outlive a kernel, or talk to several, so their ids must differ. */
function assetFor(source: object, bytes: () => Uint8Array): Asset {
  prefix ||= Math.random().toString(36).slice(2, 10);
  if (!known.has(source)) known.set(source, { id: `${prefix}-${count++}`, bytes });
  return known.get(source)!;
}

export function viewerAsset(): Asset {
  const path = platform.files.packagePath("dist", "viewer.js");
  const { size, version } = platform.files.status(path);
  return { id: `viewer ${size} ${version}`, bytes: () => platform.files.read(path) };
}

export function meshAsset(mesh: Mesh): Asset {
  return assetFor(mesh, () => {
    const { positions, normals } = mesh;
    const bytes = new Uint8Array(5 * positions.length);
    new Float32Array(bytes.buffer, 0, positions.length).set(positions);
    new Int8Array(bytes.buffer, positions.byteLength).set(normals.map((x) => Math.round(127 * x)));
    return bytes;
  });
}

export function pointsAsset(columns: Columns): Asset {
  return assetFor(columns, () => new Uint8Array(Float32Array.from(interleaved(columns)).buffer));
}

export function interleaved(columns: Columns): Float64Array {
  return new Float64Array(3 * columns[0].length).map((_, k) => columns[k % 3][Math.floor(k / 3)]);
}
