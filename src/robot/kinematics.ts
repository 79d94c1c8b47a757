/** Where a robot's links are in a posture, and how fast they move with its joints. */
import { type Value, type Vector, vector } from "../lang/index.js";
import type { Spatial } from "./model/inertia.js";
import { type Body, type Model, placementOf } from "./model/model.js";
import { Placement, ZERO } from "./model/placement.js";

/** One posture of a robot. It traces only the frames that it is asked for, and each of them once. */
export class Kinematics {
  private readonly frames = new Map<Body | undefined, Placement>([[undefined, Placement.IDENTITY]]);

  constructor(
    private readonly model: Model,
    private readonly q: Vector,
  ) {}

  /** A body's frame in the root's. */
  frameOfBody(body: Body | undefined): Placement {
    if (body && !this.frames.has(body)) {
      this.frames.set(body, this.frameOfBody(body.parent).compose(placementOf(body, this.q)));
    }
    return this.frames.get(body)!;
  }

  /** A link's frame in the root's. */
  frameOf(link: string): Placement {
    const { body, placement } = this.model.mounts.get(link)!;
    return this.frameOfBody(body).compose(placement);
  }

  /** The Jacobian's columns: the link's velocity when one joint moves at unit speed. */
  velocitiesOf(link: string): Spatial[] {
    const end = this.frameOf(link).origin;
    const columns: Spatial[] = this.model.joints.map(() => ({ linear: ZERO, angular: ZERO }));
    for (const body of this.model.bodiesTo(link)) {
      const frame = this.frameOfBody(body);
      const axis = frame.rotate(body.axis).mul(body.multiplier);
      const { linear, angular } = columns[body.coordinate];
      columns[body.coordinate] = body.slides
        ? { linear: linear.add(axis), angular }
        : { linear: linear.add(axis.cross(end.sub(frame.origin))), angular: angular.add(axis) };
    }
    return columns;
  }

  /** The Jacobian's six rows: linear, then angular. */
  jacobianOf(link: string): Vector[] {
    const columns = this.velocitiesOf(link).map(({ linear, angular }) => linear.concat(angular));
    return transposed(columns, 6);
  }
}

/** The columns of a matrix that has `width` of them. */
export function transposed(rows: readonly Vector[], width: number): Vector[] {
  return Array.from({ length: width }, (_, j) => vector(rows.map((row) => row[j])));
}

/** The lower triangle of A · Aᵀ. */
export function gram(rows: readonly Vector[]): Value[][] {
  return rows.map((row, i) => rows.slice(0, i + 1).map((other) => row.dot(other)));
}

/**
 * √det(A · Aᵀ): the volume that the rows span. Gram–Schmidt gives it to rounding error at a
 * singularity, where the determinant would lose half of its digits or come out negative.
 */
export function volumeOf(rows: readonly Vector[]): Value {
  const units: Vector[] = [];
  const heights = rows.map((row) => {
    const rest = units.reduce((left, unit) => left.sub(unit.mul(unit.dot(left))), row);
    units.push(rest.normalize());
    return rest.magnitude();
  });
  return vector(heights).product();
}
