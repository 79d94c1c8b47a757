/** What a robot looks like: its links' own solids, or else a plain skeleton, put in a posture. */
import { type Vector, vector } from "../lang/index.js";
import type { Figure } from "../pictures/space/drawing.js";
import { capsule, drum } from "../pictures/space/primitives.js";
import { type Affine, composed, type Solid } from "../pictures/space/solids.js";
import { evaluate } from "../runtime/evaluate.js";
import { constantsOf, isConstant } from "./forms.js";
import { Kinematics } from "./kinematics.js";
import type { Model } from "./model/model.js";
import { Placement } from "./model/placement.js";

export const [PALE, DARK, ACCENT] = ["#e8eaee", "#464b54", "#f08a24"];

const ORIGIN = [0, 0, 0];

function numbersOf(placement: Placement): Vector {
  return vector([...placement.axes, placement.origin].flatMap((column) => [...column]));
}

/** With traced dimensions, this takes the initial values of their variables. */
export function affineOf(placement: Placement): Affine {
  const numbers = numbersOf(placement);
  return isConstant(numbers) ? constantsOf(numbers) : evaluate(numbers);
}

/** The frame of each link, in the order of the description. */
export function framesOf(model: Model, q: Vector): Vector[] {
  const kinematics = new Kinematics(model, q);
  return model.description.links.map(({ name }) => numbersOf(kinematics.frameOf(name)));
}

export class Looks {
  /** The length of the longest way from the root along the links. */
  readonly reach: number;
  private readonly solids: readonly (readonly Solid[])[];
  private readonly floor: number;

  constructor(
    private readonly model: Model,
    atHome: readonly Affine[],
  ) {
    const { links, floor } = model.description;
    this.reach = this.reachFrom(model.tree.root) || 1;
    const isBare = links.every(({ solids }) => !solids?.length);
    this.solids = links.map(({ name, solids }) =>
      solids && !isBare ? solids : this.skeletonOf(name),
    );
    this.floor = floor ?? Math.min(0, ...atHome.map((frame) => frame[11]));
  }

  figure(frames: readonly Affine[]): Figure {
    const { floor, reach } = this;
    const solids = frames.flatMap((frame, i) =>
      this.solids[i].map((solid) => ({ ...solid, matrix: composed(frame, solid.matrix) })),
    );
    const margin = reach / 25;
    const extent = frames.flatMap(([, , , , , , , , , x, y, z]) => [
      [x - margin, y - margin, Math.max(Math.min(z, floor), z - margin)],
      [x + margin, y + margin, z + margin],
    ]);
    const ground = [-reach / 5, reach / 5].map((side) => [side, side, floor]);
    return { solids, extent: [...extent, ...ground], floor, reach };
  }

  private reachFrom(link: string): number {
    const lengths = this.model.tree.below.get(link)!.map((joint) => {
      const steps = [joint.origin, joint.beyond ?? Placement.IDENTITY].map(affineOf);
      return steps.reduce(
        (sum, step) => sum + Math.hypot(...step.slice(9)),
        this.reachFrom(joint.child),
      );
    });
    return Math.max(0, ...lengths);
  }

  /** A hub at the link's own joint, and rods from there to its origin and on to the next joints. */
  private skeletonOf(link: string): Solid[] {
    const { above, below } = this.model.tree;
    const radius = this.reach / 45;
    const ends = below.get(link)!.map((joint) => affineOf(joint.origin).slice(9));
    const joint = above.get(link);
    const rods = (): Solid[] =>
      ends.filter((end) => Math.hypot(...end) > 0).map((end) => capsule(ORIGIN, end, radius, PALE));
    if (!joint) return [...rods(), drum([0, 0, -radius], [0, 0, radius / 2], 2.5 * radius, DARK)];
    const back = (joint.beyond ?? Placement.IDENTITY).inverse();
    const onAxis = (distance: number): number[] =>
      affineOf(back.compose(Placement.shift(joint.axis.map((x) => x * distance)))).slice(9);
    ends.push(onAxis(0));
    if (joint.type === "fixed") return rods();
    const [length, width] = joint.type === "prismatic" ? [3, 1.25] : [1.4, 1.5];
    const hub = drum(onAxis(-length * radius), onAxis(length * radius), width * radius, ACCENT);
    return [...rods(), hub];
  }
}
