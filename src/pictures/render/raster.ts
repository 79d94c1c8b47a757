/** Paints solids into pixels with a depth buffer, for a still picture that needs no graphics card. */
import { rgb } from "d3-color";
import { platform } from "../../support/platform.js";
import type { SolidsMark } from "../scene.js";
import { type Affine, composed, cross, dot, type Mesh, unit } from "../space/solids.js";
import { element, paint } from "../svg.js";
import { encodeColorPng } from "./png.js";
import type { View } from "./view.js";

/** Samples along each side of a pixel, which smooth the edges. */
const FINE = 2;
/** Towards the lamp, in the picture's axes: right, down, and out of the page. */
const LAMP = unit([-0.35, -0.6, 0.72]);
const AMBIENT = 0.36;
const SHADOW = [110, 114, 122];
const SHADOW_OPACITY = 0.22;
/** Fewer shades of each colour halve the size of a saved notebook's picture. */
const SHADE_STEP = 4;

/** The nearest surface at each sample. */
class Layer {
  readonly depths: Float32Array;
  readonly colors: Uint8ClampedArray;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.depths = new Float32Array(width * height).fill(-Infinity);
    this.colors = new Uint8ClampedArray(3 * width * height);
  }

  /** `corners` has x, y, depth and brightness for each of three points. */
  triangle(corners: Float64Array, color: readonly number[]): void {
    const [ax, ay, az, al, bx, by, bz, bl, cx, cy, cz, cl] = corners;
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    if (!(Math.abs(area) > 1e-12)) return;
    const { width, height, depths, colors } = this;
    const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx)));
    const right = Math.min(width - 1, Math.max(ax, bx, cx));
    const bottom = Math.min(height - 1, Math.max(ay, by, cy));
    for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const b = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
        const c = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
        if (b < -1e-9 || c < -1e-9 || b + c > 1 + 1e-9) continue;
        const [at, depth] = [y * width + x, az + b * (bz - az) + c * (cz - az)];
        if (depth <= depths[at]) continue;
        depths[at] = depth;
        const light = al + b * (bl - al) + c * (cl - al);
        for (let k = 0; k < 3; k++) colors[3 * at + k] = color[k] * light;
      }
    }
  }

  /** `matrix` leads from the mesh to samples and depth. */
  mesh({ positions, normals }: Mesh, matrix: Affine, color: readonly number[], lit: boolean): void {
    const [x, y, z] = [0, 3, 6].map((k) => matrix.slice(k, k + 3));
    // Normals go by the cofactors, which keeps them square to a stretched surface.
    const turn = [cross(y, z), cross(z, x), cross(x, y)].flat();
    const corners = new Float64Array(12);
    const normal = [0, 0, 0];
    for (let i = 0; i < positions.length; i += 3) {
      const corner = 4 * ((i / 3) % 3);
      for (let k = 0; k < 3; k++) {
        corners[corner + k] = along(matrix, k, positions, i) + matrix[9 + k];
        normal[k] = along(turn, k, normals, i);
      }
      const facing = (dot(normal, LAMP) / Math.sqrt(dot(normal, normal))) * Math.sign(normal[2]);
      corners[corner + 3] = lit ? AMBIENT + (1 - AMBIENT) * Math.max(0, facing || 0) : 1;
      if (corner === 8) this.triangle(corners, color);
    }
  }
}

function along(matrix: Affine, row: number, points: Float32Array, at: number): number {
  return (
    matrix[row] * points[at] + matrix[3 + row] * points[at + 1] + matrix[6 + row] * points[at + 2]
  );
}

/** A notation that only a browser knows, such as oklch(), is grey in a still picture. */
function channelsOf(color: string): number[] {
  const { r, g, b } = rgb(color);
  return Number.isNaN(r) ? SHADOW : [r, g, b];
}

/** From the world to samples, with depth on the same scale. */
function cameraOf({ project, area }: View): Affine {
  const [xs, ys, depths] = project([0, 1, 2].map((i) => Float64Array.of(0, 0, 0, 0).with(i, 1)));
  const zoom = Math.hypot(xs[0] - xs[3], xs[1] - xs[3], xs[2] - xs[3]);
  const axes = [0, 1, 2].flatMap((i) => [xs[i] - xs[3], ys[i] - ys[3], zoom * depths[i]]);
  return [...axes, xs[3] - area.left, ys[3] - area.top, 0].map((x) => x * FINE);
}

/** One image of all the solids of a scene, with their shadows on the floor. */
export function drawSolids(marks: readonly SolidsMark[], view: View): string {
  const { left, top, width, height } = view.area;
  const camera = cameraOf(view);
  const layerOf = (chosen: readonly SolidsMark[], matrix: Affine, shade?: number[]): Layer => {
    const layer = new Layer(width * FINE, height * FINE);
    for (const { solids, style } of chosen) {
      for (const solid of solids) {
        for (const mesh of solid.shape.meshes) {
          const color = shade ?? channelsOf(paint(style.color ?? mesh.color ?? solid.color!));
          layer.mesh(mesh, composed(matrix, solid.matrix), color, !shade);
        }
      }
    }
    return layer;
  };
  const isOpaque = ({ style }: SolidsMark): boolean => (style.opacity ?? 1) === 1;
  const opaque = layerOf(marks.filter(isOpaque), camera);
  const samples = new Float32Array(4 * opaque.depths.length);
  const flattened = composed(camera, [1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, view.floor!]);
  cover(samples, layerOf(marks.filter(isOpaque), flattened, SHADOW), SHADOW_OPACITY);
  cover(samples, opaque, 1);
  for (const mark of marks.filter((mark) => !isOpaque(mark))) {
    cover(samples, layerOf([mark], camera), mark.style.opacity!, opaque);
  }
  const png = encodeColorPng(pixelsOf(samples, width, height), width);
  const href = `data:image/png;base64,${platform.codecs.toBase64(png)}`;
  return element("image", { x: left, y: top, width, height, href });
}

/** Lays a layer over samples whose colours are multiplied by their opacity, except where `front` hides it. */
function cover(
  samples: Float32Array,
  { depths, colors }: Layer,
  opacity: number,
  front?: Layer,
): void {
  for (let at = 0; at < depths.length; at++) {
    if (depths[at] <= (front ? front.depths[at] : -Infinity)) continue;
    for (let k = 0; k < 4; k++) {
      samples[4 * at + k] += opacity * ((k < 3 ? colors[3 * at + k] : 1) - samples[4 * at + k]);
    }
  }
}

function pixelsOf(samples: Float32Array, width: number, height: number): Uint8Array {
  const sums = new Float32Array(4 * width * height);
  for (let y = 0, at = 0; y < height * FINE; y++) {
    for (let x = 0; x < width * FINE; x++, at += 4) {
      if (samples[at + 3] === 0) continue;
      const pixel = 4 * (Math.floor(y / FINE) * width + Math.floor(x / FINE));
      for (let k = 0; k < 4; k++) sums[pixel + k] += samples[at + k];
    }
  }
  const pixels = new Uint8ClampedArray(sums.length);
  for (let at = 0; at < sums.length; at += 4) {
    const covered = sums[at + 3];
    if (covered === 0) continue;
    for (let k = 0; k < 3; k++) {
      pixels[at + k] = SHADE_STEP * Math.round(sums[at + k] / covered / SHADE_STEP);
    }
    pixels[at + 3] = (255 * covered) / FINE ** 2;
  }
  return new Uint8Array(pixels.buffer);
}
