/** Solid shapes as triangles, and where they stand. */

/** Triangles of one colour: nine numbers each for their corners, and nine for their normals. */
export interface Mesh {
  readonly positions: Float32Array;
  readonly normals: Float32Array;
  readonly color?: string;
}

/** Where the three unit vectors go, and then the origin: twelve numbers. */
export type Affine = readonly number[];

export const UNMOVED: Affine = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];

/** Geometry that is made when it is first drawn, and is then shared by all that draw it. */
export class Shape {
  private made: readonly Mesh[] | Promise<readonly Mesh[]> | undefined;

  constructor(private readonly make: () => readonly Mesh[] | Promise<readonly Mesh[]>) {}

  /** A promise if the meshes are not there yet. */
  load(): Promise<unknown> | undefined {
    if (this.made === undefined) {
      const made = this.make();
      this.made = made instanceof Promise ? made.then((meshes) => (this.made = meshes)) : made;
    }
    return this.made instanceof Promise ? this.made : undefined;
  }

  /** Empty until it is loaded. */
  get meshes(): readonly Mesh[] {
    return this.load() ? [] : (this.made as Mesh[]);
  }
}

export interface Solid {
  readonly shape: Shape;
  readonly matrix: Affine;
  /** For those of its meshes that have no colour of their own. */
  readonly color?: string;
}

/** `inner` and then `outer`. */
export function composed(outer: Affine, inner: Affine): Affine {
  return inner.map((_, k) => {
    const [row, column] = [k % 3, k - (k % 3)];
    const turned =
      outer[row] * inner[column] +
      outer[3 + row] * inner[column + 1] +
      outer[6 + row] * inner[column + 2];
    return column === 9 ? turned + outer[9 + row] : turned;
  });
}

export function scaling([x, y, z]: readonly number[]): Affine {
  return [x, 0, 0, 0, y, 0, 0, 0, z, 0, 0, 0];
}

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function cross(a: readonly number[], b: readonly number[]): number[] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function unit(a: readonly number[]): number[] {
  const length = Math.hypot(...a);
  return length > 0 ? a.map((x) => x / length) : [0, 0, 1];
}
