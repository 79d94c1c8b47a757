/** Torques from motion and motion from torques, by Newton and Euler's laws in each body's own frame. */
import { type Value, type Vector, vector } from "../lang/index.js";
import type { Spatial } from "./model/inertia.js";
import { type Body, type Model, placementOf } from "./model/model.js";
import { type Placement, ZERO } from "./model/placement.js";
import { solveSymmetric } from "./symmetric.js";

const REST: Spatial = { linear: ZERO, angular: ZERO };

function sum(a: Spatial, b: Spatial): Spatial {
  return { linear: a.linear.add(b.linear), angular: a.angular.add(b.angular) };
}

/** A body's motion against its parent, when its independent joint moves at `rate`. */
function jointMotion({ axis, slides, multiplier }: Body, rate: Value | number): Spatial {
  const along = axis.mul(multiplier).mul(rate);
  return slides ? { linear: along, angular: ZERO } : { linear: ZERO, angular: along };
}

/** The part of a force on a body that its independent joint must supply. */
function jointForce({ axis, slides, multiplier }: Body, force: Spatial): Value {
  return axis.dot(slides ? force.linear : force.angular).mul(multiplier);
}

/** A force on a body, as its parent feels it. */
function handedDown(placement: Placement, force: Spatial): Spatial {
  const linear = placement.rotate(force.linear);
  return { linear, angular: placement.rotate(force.angular).add(placement.origin.cross(linear)) };
}

/** How a body moves: its angular velocity, and the acceleration of it and of its origin. */
interface Motion {
  readonly spin: Vector;
  readonly acceleration: Spatial;
}

/** One posture of a robot, with the formulas that need its masses. */
export class Dynamics {
  private readonly placements: ReadonlyMap<Body, Placement>;

  constructor(
    private readonly model: Model,
    private readonly q: Vector,
  ) {
    if (!model.description.links.some((link) => link.inertia)) {
      throw new RangeError(
        `${model.description.name} has no masses, and so no dynamics. Give its links <inertial> elements, or its DH rows a mass and an inertia.`,
      );
    }
    this.placements = new Map(model.bodies.map((body) => [body, placementOf(body, q)]));
  }

  /** The recursive Newton–Euler algorithm: motions pass outwards, and forces come back. */
  torques(velocity: Vector, acceleration: Vector, gravity: Vector): Vector {
    const { bodies } = this.model;
    // A base that accelerates upwards is the same as gravity.
    const base: Motion = { spin: ZERO, acceleration: { linear: gravity.neg(), angular: ZERO } };
    const motions = new Map<Body | undefined, Motion>([[undefined, base]]);
    const forces = new Map<Body | undefined, Spatial>([[undefined, REST]]);
    for (const body of bodies) {
      const motion = this.motionOf(body, motions.get(body.parent)!, velocity, acceleration);
      motions.set(body, motion);
      forces.set(body, forceFor(body, motion));
    }
    const torques = this.q.mul(0).toArray();
    for (const body of bodies.toReversed()) {
      const force = forces.get(body)!;
      torques[body.coordinate] = torques[body.coordinate].add(jointForce(body, force));
      const onParent = handedDown(this.placements.get(body)!, force);
      forces.set(body.parent, sum(forces.get(body.parent)!, onParent));
    }
    return vector(torques);
  }

  /** The composite rigid body algorithm: each joint accelerates all beyond it as one body. */
  massMatrix(): Value[][] {
    const { bodies, joints } = this.model;
    const rows = joints.map(() => this.q.mul(0).toArray());
    const composites = new Map(bodies.map((body) => [body, body.inertia]));
    for (const body of bodies.toReversed()) {
      const composite = composites.get(body)!;
      let force = composite.times(jointMotion(body, 1));
      for (let carrier: Body | undefined = body; carrier; carrier = carrier.parent) {
        const [i, j] = [body.coordinate, carrier.coordinate];
        // A joint and one that mimics it meet on the diagonal from both sides.
        const entry = jointForce(carrier, force).mul(i === j && carrier !== body ? 2 : 1);
        rows[i][j] = rows[j][i] = rows[i][j].add(entry);
        force = handedDown(this.placements.get(carrier)!, force);
      }
      if (!body.parent) continue;
      const carried = composite.placed(this.placements.get(body)!);
      composites.set(body.parent, composites.get(body.parent)!.add(carried));
    }
    return rows;
  }

  /** Solves M · a = torque − (the torque that no acceleration would take). */
  accelerations(velocity: Vector, torque: Vector, gravity: Vector): Vector {
    const bias = this.torques(velocity, this.q.mul(0), gravity);
    return solveSymmetric(this.massMatrix(), torque.sub(bias));
  }

  private motionOf(body: Body, parent: Motion, velocity: Vector, acceleration: Vector): Motion {
    const placement = this.placements.get(body)!;
    const { origin } = placement;
    const { linear, angular } = parent.acceleration;
    const atJoint = linear
      .add(angular.cross(origin))
      .add(parent.spin.cross(parent.spin.cross(origin)));
    const carried = { linear: placement.unrotate(atJoint), angular: placement.unrotate(angular) };
    const spin = placement.unrotate(parent.spin);
    const own = jointMotion(body, velocity[body.coordinate]);
    const coriolis = { linear: spin.cross(own.linear).mul(2), angular: spin.cross(own.angular) };
    return {
      spin: spin.add(own.angular),
      acceleration: sum(sum(carried, coriolis), jointMotion(body, acceleration[body.coordinate])),
    };
  }
}

/** The force that keeps one body, without those that it carries, in a motion. */
function forceFor({ inertia }: Body, { spin, acceleration }: Motion): Spatial {
  const momentum = inertia.times({ linear: ZERO, angular: spin });
  const turning = { linear: spin.cross(momentum.linear), angular: spin.cross(momentum.angular) };
  return sum(inertia.times(acceleration), turning);
}
