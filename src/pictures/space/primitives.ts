/** Boxes, and the shapes that a lathe can turn. */
import { type Affine, cross, type Mesh, Shape, type Solid, unit } from "./solids.js";

type Triple = readonly number[];
/** A point of an outline, and the angle by which its normal rises from the horizontal. */
type Station = readonly [radius: number, height: number, slope: number];

const SIDES = 28;
const QUARTER = Math.PI / 2;
/** The two triangles of a quadrilateral, as steps along its two sides. */
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]; // prettier-ignore

function meshOf(positions: number[], normals: number[]): Mesh[] {
  return [{ positions: Float32Array.from(positions), normals: Float32Array.from(normals) }];
}

/** Turns an outline, given from the bottom up, about z. */
function turned(outline: readonly Station[]): Shape {
  return new Shape(() => {
    const [positions, normals]: number[][] = [[], []];
    for (let ring = 0; ring + 1 < outline.length; ring++) {
      for (let side = 0; side < SIDES; side++) {
        for (const [around, up] of CORNERS) {
          const [radius, height, slope] = outline[ring + up];
          const angle = (2 * Math.PI * (side + around)) / SIDES;
          const [x, y] = [Math.cos(angle), Math.sin(angle)];
          positions.push(radius * x, radius * y, height);
          normals.push(Math.cos(slope) * x, Math.cos(slope) * y, Math.sin(slope));
        }
      }
    }
    return meshOf(positions, normals);
  });
}

/** The outline of a cylinder whose two edges are rounded, each in so many steps. */
function rounded(radius: number, length: number, bevel: number, steps: number): Station[] {
  const edge = (height: number, from: number): Station[] =>
    Array.from({ length: steps + 1 }, (_, step) => {
      const slope = from + (QUARTER * step) / steps;
      return [radius - bevel + bevel * Math.cos(slope), height + bevel * Math.sin(slope), slope];
    });
  const half = length / 2;
  const edges = [...edge(bevel - half, -QUARTER), ...edge(half - bevel, 0)];
  return [[0, -half, -QUARTER], ...edges, [0, half, QUARTER]];
}

/** Of radius 1. */
export const SPHERE = turned(rounded(1, 2, 1, 8));

/** Of radius 1 and length 1, along z and centred. */
export const CYLINDER = turned(rounded(1, 1, 0, 1));

/** With edges of length 1, and centred. */
export const BOX = new Shape(() => {
  const [positions, normals]: number[][] = [[], []];
  for (const axis of [0, 1, 2]) {
    const cycled = (row: number[]): number[] => row.map((_, i) => row[(i + 3 - axis) % 3]);
    for (const sign of [1, -1]) {
      for (const [u, v] of CORNERS) {
        positions.push(...cycled([sign / 2, sign * (u - 0.5), v - 0.5]));
        normals.push(...cycled([sign, 0, 0]));
      }
    }
  }
  return meshOf(positions, normals);
});

/** A frame midway between two points, whose z runs from one to the other. */
function between(from: Triple, to: Triple): { matrix: Affine; length: number } {
  const way = to.map((end, i) => end - from[i]);
  const z = unit(way);
  const x = unit(cross(Math.abs(z[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0], z));
  const middle = from.map((start, i) => start + way[i] / 2);
  return { matrix: [...x, ...cross(z, x), ...z, ...middle], length: Math.hypot(...way) };
}

/** A cylinder with soft edges, whose faces are centred on two points. */
export function drum(from: Triple, to: Triple, radius: number, color: string): Solid {
  const { matrix, length } = between(from, to);
  const bevel = Math.min(radius / 4, length / 2);
  return { shape: turned(rounded(radius, length, bevel, 3)), matrix, color };
}

/** All that is within `radius` of the line between two points. */
export function capsule(from: Triple, to: Triple, radius: number, color: string): Solid {
  const { matrix, length } = between(from, to);
  return { shape: turned(rounded(radius, length + 2 * radius, radius, 5)), matrix, color };
}
