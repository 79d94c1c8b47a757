/** How a rigid body's mass is spread, and the force that it takes to accelerate it. */
import { type Num, type Value, type Vector, vector } from "../../lang/index.js";
import { type Placement, ZERO } from "./placement.js";

/** A velocity, an acceleration or a force of a whole body, taken at the origin of a frame. */
export interface Spatial {
  readonly linear: Vector;
  readonly angular: Vector;
}

/** The rows of a symmetric matrix, of which only one triangle is computed. */
function symmetric(entry: (row: number, column: number) => Num): Vector[] {
  const lower = [0, 1, 2].map((i) => [0, 1, 2].slice(0, i + 1).map((j) => entry(i, j)));
  return lower.map((_, i) => vector(lower.map((_, j) => (j <= i ? lower[i][j] : lower[j][i]))));
}

/** It is taken about the frame's origin, so that two inertias add part by part. */
export class Inertia {
  static readonly NONE = Inertia.central(0, [0, 0, 0, 0, 0, 0]);

  /** @param moment The mass times its centre. */
  private constructor(
    readonly mass: Value,
    readonly moment: Vector,
    readonly rows: readonly Vector[],
  ) {}

  /** A body whose centre of mass is at the origin. */
  static central(mass: Num, [xx, yy, zz, xy, xz, yz]: readonly Num[]): Inertia {
    const rows = [vector([xx, xy, xz]), vector([xy, yy, yz]), vector([xz, yz, zz])];
    return new Inertia(vector([mass])[0], ZERO, rows);
  }

  add(other: Inertia): Inertia {
    const rows = symmetric((i, j) => this.rows[i][j].add(other.rows[i][j]));
    return new Inertia(this.mass.add(other.mass), this.moment.add(other.moment), rows);
  }

  /** The same body, seen from the frame in which its own stands at `placement`. */
  placed(placement: Placement): Inertia {
    const { origin, rows: rotation } = placement;
    const turned = placement.rotate(this.moment);
    const moment = turned.add(origin.mul(this.mass));
    const halfway = rotation.map((row) => vector(this.rows.map((own) => own.dot(row))));
    // The parallel-axis theorem, for a centre of mass that need not be at the origin.
    const shift = (i: number, j: number): Value =>
      origin[i].mul(moment[j]).add(turned[i].mul(origin[j]));
    const rows = symmetric((i, j) => {
      const entry = halfway[i].dot(rotation[j]);
      if (i !== j) return entry.sub(shift(i, j));
      const [a, b] = [(i + 1) % 3, (i + 2) % 3];
      return entry.add(shift(a, a)).add(shift(b, b));
    });
    return new Inertia(this.mass, moment, rows);
  }

  /** The momentum at a velocity, or from rest the force for an acceleration. */
  times({ linear, angular }: Spatial): Spatial {
    return {
      linear: linear.mul(this.mass).add(angular.cross(this.moment)),
      angular: vector(this.rows.map((row) => row.dot(angular))).add(this.moment.cross(linear)),
    };
  }
}
