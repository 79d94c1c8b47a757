/** A kernel's frame: its own data area, which starts as `stencils/frame.h` says. */
import type { Family } from "../architectures/architecture.js";
import { DataLayout } from "../data-layout.js";
import { type Compilation, Routine } from "../routine.js";
import { lanesOf } from "../stencil-library.js";

export const PARENT = 8;
export const FIRST = 16;
export const LAST = 20;
export const COUNT = 24;
const SIZE = 28;
export const FRAME_BYTES = 32;

/** Below about this many operations, waking a thread costs more than it saves. */
const WORTH_SHARING = 2 ** 20;

/** Appends a kernel's code to the program, and gives its frame. */
export type KernelWriter = (compilation: Compilation) => DataLayout;

/** Starts a kernel, with `cursor` at the program's data area. */
export function openKernel(compilation: Compilation, family: Family): Routine {
  const { precision } = compilation.options;
  const frame = new DataLayout(precision, lanesOf(family, precision));
  frame.reserve(FRAME_BYTES - FIRST, 4);
  const routine = new Routine(compilation, frame, family);
  routine.control("aim", PARENT);
  return routine;
}

/** Ends a kernel that has this many independent units of work, and this many operations in all. */
export function closeKernel(routine: Routine, units: number, operations: number): DataLayout {
  const { layout: frame } = routine;
  routine.control("finish");
  frame.setInt(COUNT, units);
  frame.setInt(SIZE, units > 1 && operations >= WORTH_SHARING ? frame.size : 0);
  return frame;
}
