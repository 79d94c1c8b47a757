/** Operations that users define in C. Each program gives those that it uses codes of their own. */
import type { UserOperation } from "../graph/operations.js";
import type { Piece } from "./piece.js";
import type { StencilLibrary } from "./stencil-library.js";

export interface CompilableOperation extends UserOperation {
  /** Like a helper's, the stencil works on r0, r1 and r2, and may overwrite `cursor`. */
  stencilIn(library: StencilLibrary): Piece;
}

/** The codes from here to the end of a byte are for users' operations, and tell their arity. */
export const FIRST_USER_CODE = 128;
export const CODE_COUNT = 256;
const ARITIES = 3;

export function userArity(code: number): number {
  return 1 + ((code - FIRST_USER_CODE) % ARITIES);
}

export class UserCodes {
  private readonly operations = new Map<number, CompilableOperation>();

  /** An operation's code on this program's tapes. */
  codeOf(op: UserOperation): number {
    for (let code = FIRST_USER_CODE + op.arity - 1; code < CODE_COUNT; code += ARITIES) {
      if (!this.operations.has(code)) this.operations.set(code, op as CompilableOperation);
      if (this.operations.get(code) === op) return code;
    }
    const most = Math.floor((CODE_COUNT - FIRST_USER_CODE) / ARITIES);
    throw new RangeError(
      `A program can use ${most} different C operations with the same number of arguments, and ${op.title} is too many.`,
    );
  }

  operationOf(code: number): CompilableOperation {
    return this.operations.get(code)!;
  }
}
