/** Bounds a program's use of the stack, from the frame sizes that clang reported. */
import type { Compiled } from "../compiler/compile.js";
import type { Piece } from "../compiler/piece.js";
import { StencilLibrary } from "../compiler/stencil-library.js";

/**
 * A stencil leaves nothing on the stack for the next, so only calls add up. The longest chain is an
 * exported step function, the launch of an array kernel, any stencil, and the helpers behind it.
 */
export function stackBound({ assembly, options }: Compiled): number {
  const { architecture, instructionSet, precision } = options;
  const { call, redZone } = architecture.hiddenStack ?? { call: 0, redZone: 0 };
  const stackUse = (piece: Piece): number => call + piece.origin.stackUseOf(piece);

  // A jump to a piece counts as a call. Helpers do not recurse, so a cycle is only a loop.
  const depth = (piece: Piece, callers: Piece[]): number => {
    const path = [...callers, piece];
    const callees = new Set(piece.holes.flatMap((hole) => hole.piece ?? []));
    const below = [...callees].filter((callee) => !path.includes(callee));
    return stackUse(piece) + Math.max(0, ...below.map((callee) => depth(callee, path)));
  };

  const library = StencilLibrary.of(architecture, instructionSet.scalar, precision);
  const inEveryForm = (name: string): Piece[] => library.object.formsOf(name);
  const stencils = [...new Set(assembly.stencils)];
  const launches = stencils.filter(({ sourceName }) => sourceName === "launch");
  const wrappers = ["initialize", "invoke", "copy_int", "import_bool", "export_bool", "point"];
  return (
    Math.max(...wrappers.flatMap(inEveryForm).map(stackUse)) +
    Math.max(0, ...launches.map(stackUse)) +
    Math.max(...stencils.map((stencil) => depth(stencil, []))) +
    redZone
  );
}
