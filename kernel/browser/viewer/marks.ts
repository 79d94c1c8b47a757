/** Turns a scene's marks into three.js objects. */
import {
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  Color,
  ConeGeometry,
  DoubleSide,
  type Group,
} from "three";
import {
  Mesh,
  MeshBasicMaterial,
  MeshStandardMaterial,
  type Object3D,
  Points,
  PointsMaterial,
  Vector3,
} from "three";
import { LinearFilter, ShapeUtils, Vector2 } from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import type {
  AssetId,
  Paint,
  Piece,
  Room,
  StrokeMark,
  Style,
  ViewMark,
} from "../../widgets/space/contract.js";
import { Pool } from "./pool.js";
import type { Label } from "./world.js";

/** In pixels, as in a still picture. */
const [LINE_THICKNESS, ARM_THICKNESS] = [1.8, 7];
const TRAIL_SHADES = 6;
const TINT = 0.14;
const GRAY: Paint = ["#868d96", "#8b929b"];
const PAPER: Paint = ["#ffffff", "#111111"];
const UP = new Vector3(0, 1, 0);

/** Coordinates, with a key that is the same for the same ones. */
interface Path {
  readonly key: string;
  readonly xyz: Float32Array;
}

export class Marks {
  labels: Label[] = [];
  private readonly pool = new Pool();
  private theme: 0 | 1 = 0;
  private room!: Room;

  constructor(
    private readonly group: Group,
    private readonly bytesOf: (id: AssetId) => ArrayBuffer,
  ) {}

  show(marks: readonly ViewMark[], theme: 0 | 1, room: Room): void {
    Object.assign(this, { theme, room, labels: [] });
    this.group.clear();
    for (const mark of marks) {
      const objects =
        mark.kind === "solids"
          ? mark.pieces.map((piece) => this.solid(piece, mark.opacity))
          : this.stroke(mark);
      for (const object of objects) this.group.add(Object.assign(object, { frustumCulled: false }));
    }
    this.pool.sweep();
  }

  dispose(): void {
    this.pool.sweep();
  }

  /** The page reads any CSS colour, of which three.js knows only some. */
  private color(paint: Paint): Color {
    const context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true })!;
    context.fillStyle = paint[this.theme];
    context.fillRect(0, 0, 1, 1);
    const [red, green, blue] = context.getImageData(0, 0, 1, 1).data;
    return new Color(`rgb(${red},${green},${blue})`);
  }

  private material<T extends { dispose(): void }>(
    kind: string,
    style: Style,
    make: (look: object) => T,
  ): T {
    const { paint, opacity = 1 } = style;
    const look = (): object => ({
      color: this.color(paint),
      opacity,
      transparent: opacity < 1,
      depthWrite: opacity === 1,
    });
    return this.pool.take(`${kind} ${this.theme} ${JSON.stringify(style)}`, () => make(look()));
  }

  private solid({ mesh, matrix, paint }: Piece, opacity: number): Object3D {
    const geometry = this.pool.take(mesh, () => {
      const bytes = this.bytesOf(mesh);
      const count = bytes.byteLength / 5;
      return new BufferGeometry()
        .setAttribute("position", new BufferAttribute(new Float32Array(bytes, 0, count), 3))
        .setAttribute("normal", new BufferAttribute(new Int8Array(bytes, 4 * count), 3, true));
    });
    const material = this.material(
      "solid",
      { paint, opacity },
      (look) =>
        new MeshStandardMaterial({
          ...look,
          roughness: 0.5,
          side: DoubleSide,
          forceSinglePass: true,
        }),
    );
    const object = Object.assign(new Mesh(geometry, material), {
      matrixAutoUpdate: false,
      castShadow: opacity === 1,
    });
    object.matrix.fromArray(
      [0, 3, 6, 9].flatMap((k) => [...matrix.slice(k, k + 3), Number(k === 9)]),
    );
    // A flat ellipsoid would have no normals.
    if (object.matrix.determinant() === 0)
      for (const k of [0, 5, 10]) object.matrix.elements[k] += 1e-4 * this.room.radius;
    return object;
  }

  private stroke({ kind, at, style, text }: StrokeMark): Object3D[] {
    const xyz =
      typeof at === "string"
        ? new Float32Array(this.bytesOf(at))
        : Float32Array.from(at, (x) => x ?? NaN);
    const path = { key: String(at), xyz };
    switch (kind) {
      case "line":
        return this.line(path, style);
      case "polygon":
        return this.polygon(path, style);
      case "points":
        return [this.dots(path, { ...style, size: style.size ?? (xyz.length > 1500 ? 3 : 6) })];
      case "arrow":
        return this.arrow(path, style);
      case "trail":
        return this.trail(path, style);
      case "arm":
        return this.arm(path, style);
      case "text":
        this.labels.push({
          ...style,
          size: style.size ?? 13,
          at: new Vector3().fromArray(xyz),
          text: text!,
        });
        return [];
    }
  }

  /** A point that is not finite leaves a gap. */
  private line({ key, xyz }: Path, style: Style): Object3D[] {
    if (xyz.length < 6) return [];
    const geometry = this.pool.take(`line ${key}`, () => {
      const ends: number[] = [];
      for (let i = 0; i + 6 <= xyz.length; i += 3) {
        const segment = xyz.subarray(i, i + 6);
        if (segment.every(Number.isFinite)) ends.push(...segment);
      }
      return new LineSegments2(new LineSegmentsGeometry().setPositions(ends)).computeLineDistances()
        .geometry;
    });
    const { thickness: linewidth = LINE_THICKNESS, dashed = false } = style;
    const dash = this.room.radius / 35;
    const material = this.material(
      "line",
      style,
      (look) => new LineMaterial({ ...look, linewidth, dashed, dashSize: dash, gapSize: dash }),
    );
    return [new LineSegments2(geometry, material)];
  }

  private dots({ key, xyz }: Path, style: Style): Object3D {
    const geometry = this.pool.take(`dots ${key}`, () =>
      new BufferGeometry().setAttribute("position", new BufferAttribute(finitePoints(xyz), 3)),
    );
    const map = this.pool.take("disc", discTexture);
    const material = this.material(
      "dots",
      style,
      (look) =>
        new PointsMaterial({
          ...look,
          size: style.size,
          sizeAttenuation: false,
          map,
          alphaTest: (style.opacity ?? 1) / 2,
        }),
    );
    return new Points(geometry, material);
  }

  private polygon({ key, xyz }: Path, style: Style): Object3D[] {
    const outline = this.line(
      { key: `closed ${key}`, xyz: Float32Array.from([...xyz, ...xyz.subarray(0, 3)]) },
      style,
    );
    if (!style.fill) return outline;
    const geometry = this.pool.take(`fill ${key}`, () => filling(finitePoints(xyz)));
    const tint = { paint: style.paint, opacity: TINT * (style.opacity ?? 1) };
    return [...outline, new Mesh(geometry, this.flat(tint))];
  }

  private flat(style: Style): MeshBasicMaterial {
    return this.material(
      "flat",
      style,
      (look) => new MeshBasicMaterial({ ...look, side: DoubleSide, forceSinglePass: true }),
    );
  }

  private arrow(path: Path, style: Style): Object3D[] {
    if (!path.xyz.every(Number.isFinite)) return [];
    const [from, to] = [0, 3].map((k) => new Vector3().fromArray(path.xyz, k));
    const head = new Mesh(
      this.pool.take("cone", () => new ConeGeometry(0.36, 1, 12).translate(0, -0.4, 0)),
      this.flat(style),
    );
    head.scale.setScalar(
      Math.min(
        (this.room.radius * (5 + 2 * (style.thickness ?? 2))) / 200,
        from.distanceTo(to) / 2,
      ),
    );
    head.quaternion.setFromUnitVectors(UP, to.clone().sub(from).normalize());
    head.position.copy(to);
    return [...this.line(path, style), head];
  }

  private trail({ key, xyz }: Path, style: Style): Object3D[] {
    const steps = xyz.length / 3 - 1;
    const shades = Math.max(0, Math.min(TRAIL_SHADES, steps));
    return Array.from({ length: shades }, (_, k) => {
      const [from, to] = [k, k + 1].map((end) => 3 * Math.round((end * steps) / shades));
      const opacity = (style.opacity ?? 1) * (0.2 + (0.8 * (k + 1)) / shades);
      return this.line(
        { key: `${k} ${key}`, xyz: xyz.subarray(from, to + 3) },
        { ...style, opacity },
      );
    }).flat();
  }

  /** With its outline on the floor, as a line casts no shadow. */
  private arm({ key, xyz }: Path, style: Style): Object3D[] {
    const { thickness = ARM_THICKNESS, opacity = 1 } = style;
    const joints = { key: `joints ${key}`, xyz: xyz.subarray(0, -3) };
    const shadow = {
      key: `shadow ${key}`,
      xyz: xyz.map((x, k) => (k % 3 === 2 ? this.room.floor : x)),
    };
    const pins = this.dots(joints, { paint: PAPER, opacity, size: 0.9 * thickness });
    pins.renderOrder = 1;
    return [
      ...this.line(shadow, { paint: GRAY, thickness, opacity: 0.35 * opacity }),
      ...this.line({ key, xyz }, { ...style, thickness }),
      this.dots(joints, { ...style, size: 2 * thickness }),
      pins,
    ];
  }
}

function finitePoints(xyz: Float32Array): Float32Array {
  const isFinite = (k: number): boolean => Number.isFinite(xyz[k] + xyz[k + 1] + xyz[k + 2]);
  return xyz.filter((_, k) => isFinite(k - (k % 3)));
}

/** Triangles that fill an outline, cut as it is seen from the axis that it faces most. */
function filling(xyz: Float32Array): BufferGeometry {
  const corners = Array.from({ length: xyz.length / 3 }, (_, i) =>
    new Vector3().fromArray(xyz, 3 * i),
  );
  const normal = corners.reduce(
    (sum, corner, i) => sum.add(corner.clone().cross(corners.at(i - 1)!)),
    new Vector3(),
  );
  const sizes = normal.toArray().map(Math.abs);
  const axis = sizes.indexOf(Math.max(...sizes));
  const seen = corners.map(
    (corner) =>
      new Vector2(corner.getComponent((axis + 1) % 3), corner.getComponent((axis + 2) % 3)),
  );
  return new BufferGeometry()
    .setFromPoints(corners)
    .setIndex(ShapeUtils.triangulateShape(seen, []).flat());
}

function discTexture(): CanvasTexture<OffscreenCanvas> {
  const context = new OffscreenCanvas(32, 32).getContext("2d")!;
  context.fillStyle = "#fff";
  context.arc(16, 16, 15.5, 0, 2 * Math.PI);
  context.fill();
  return Object.assign(new CanvasTexture(context.canvas), {
    generateMipmaps: false,
    minFilter: LinearFilter,
  });
}
