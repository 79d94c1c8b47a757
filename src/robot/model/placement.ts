/** `Placement`: a frame as three axes and an origin, in which the zeros of a robot's design fold away. */
import { cos, type Num, sin, type Value, type Vector, vector } from "../../lang/index.js";
import { Quaternion } from "../../numerics/index.js";
import { type Pose, poseOf } from "../pose.js";

export const [X, Y, Z] = [vector([1, 0, 0]), vector([0, 1, 0]), vector([0, 0, 1])];
export const ZERO = vector([0, 0, 0]);

/** A quarter turn has a cosine of 6e-17, which would cost a multiplication at every use. */
function exact(x: Num): Num {
  const known = typeof x === "number" ? x : x.node.constant;
  return known !== undefined && Math.abs(known - Math.round(known)) < 1e-15 ? Math.round(known) : x;
}

export class Placement {
  static readonly IDENTITY = new Placement([X, Y, Z], ZERO);

  /** @param axes The frame's x, y and z axes: the columns of its rotation matrix. */
  constructor(
    readonly axes: readonly Vector[],
    readonly origin: Vector,
  ) {}

  static shift(origin: Iterable<Num>): Placement {
    return new Placement([X, Y, Z], vector(origin));
  }

  /** The turn about a unit axis, by Rodrigues' formula. */
  static turn(axis: Vector, angle: Num): Placement {
    const [cosine, sine] = [exact(cos(angle)), exact(sin(angle))];
    const axes = [X, Y, Z].map((unit, i) => {
      const along = axis.mul(axis[i]);
      return along.add(unit.sub(along).mul(cosine)).add(axis.cross(unit).mul(sine));
    });
    return new Placement(axes, ZERO);
  }

  /** Roll, pitch and yaw are turns about the fixed x, y and z axes, in that order. */
  static fromEuler(origin: readonly Num[], [roll, pitch, yaw]: readonly Num[]): Placement {
    return Placement.shift(origin)
      .compose(Placement.turn(Z, yaw))
      .compose(Placement.turn(Y, pitch))
      .compose(Placement.turn(X, roll));
  }

  static fromPose({ position, rotation }: Pose): Placement {
    const columns = rotation.toRotationMatrix().T.toArray() as Value[][];
    return new Placement(
      columns.map((column) => vector(column.map(exact))),
      vector(position),
    );
  }

  /** The frame that is `inner` when seen from this one. */
  compose(inner: Placement): Placement {
    return new Placement(
      inner.axes.map((axis) => this.rotate(axis)),
      this.move(inner.origin),
    );
  }

  inverse(): Placement {
    return new Placement(this.rows, this.unrotate(this.origin).neg());
  }

  /** A direction in this frame, as seen from outside. */
  rotate([x, y, z]: Vector): Vector {
    const { axes } = this;
    return axes[0].mul(x).add(axes[1].mul(y)).add(axes[2].mul(z));
  }

  /** A direction outside, as seen from this frame. */
  unrotate(direction: Vector): Vector {
    return vector(this.axes.map((axis) => axis.dot(direction)));
  }

  /** A point in this frame, as seen from outside. */
  move(point: Vector): Vector {
    return this.origin.add(this.rotate(point));
  }

  /** The rows of the rotation matrix. */
  get rows(): Vector[] {
    return [0, 1, 2].map((i) => vector(this.axes.map((axis) => axis[i])));
  }

  toPose(): Pose<Vector> {
    return poseOf(this.origin, Quaternion.fromRotationMatrix(this.rows), false);
  }
}
