/** The chosen stencils, in order, each with the numbers for its holes. */
import { UserCodes } from "./user-codes.js";
import { Fill, type Piece } from "./stencil-library.js";
import { NONE } from "./tape.js";

/** A, B, C, then the label that TARGET jumps to. */
const FIELDS = 4;

export class Assembly {
  readonly stencils: Piece[] = [];
  readonly userCodes = new UserCodes();
  /** The slot of the pointer that is in the `cursor` register at this point, or NONE. */
  cursor = NONE;
  private fields = new Int32Array(64 * FIELDS);

  /** The position of the next stencil, as a target for jumps. */
  get label(): number {
    return this.stencils.length;
  }

  add(stencil: Piece, a = 0, b = 0, c = 0, target = 0): void {
    const at = FIELDS * (this.stencils.push(stencil) - 1);
    if (at === this.fields.length) {
      const larger = new Int32Array(4 * at);
      larger.set(this.fields);
      this.fields = larger;
    }
    const { fields } = this;
    fields[at] = a;
    fields[at + 1] = b;
    fields[at + 2] = c;
    fields[at + 3] = target;
  }

  /** Points the jump of the stencil at `position` to a label that came later. */
  setTarget(position: number, target: number): void {
    this.fields[FIELDS * position + 3] = target;
  }

  /** What the stencil at `position` was given for A, B, C or TARGET. */
  argument(position: number, fill: Fill): number {
    return this.fields[FIELDS * position + (fill === Fill.TARGET ? 3 : fill)];
  }
}
