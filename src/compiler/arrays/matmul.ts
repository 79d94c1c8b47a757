/** The kernel of a matrix product: it fills in the frame of `stencils/matmul.h`. */
import type { Marks } from "../../graph/details.js";
import { elementBytes } from "../stencil-library.js";
import { closeKernel, type KernelWriter, openKernel } from "./frame.js";
import type { Stream } from "./nest.js";

const UNIT_ROWS = 384;
const UNIT_COLUMNS = 64;

/** `c` must be dense. */
export function matmulKernel(a: Stream, b: Stream, c: Stream, marks: Marks): KernelWriter {
  return (compilation) => {
    const { instructionSet, precision } = compilation.options;
    const routine = openKernel(compilation, instructionSet.packed ?? instructionSet.scalar);
    const { layout: frame } = routine;
    const [[rows, depth], [, columns]] = [a.layout.shape, b.layout.shape];
    const pointers = [a, b, c].map(() => frame.word());
    const strides = [...a.layout.strides, ...b.layout.strides];
    for (const number of [rows, depth, columns, ...strides, ...marks.map(Number)]) {
      frame.setWord(frame.word(), number);
    }
    [a, b, c].forEach(({ pointer, layout }, k) => {
      routine.control(
        "inherit",
        pointers[k],
        pointer,
        frame.constantWord(layout.offset * elementBytes(precision)),
      );
    });
    routine.control(marks.includes(true) ? "marked_matmul" : "matmul");
    const units = Math.ceil(rows / UNIT_ROWS) * Math.ceil(columns / UNIT_COLUMNS);
    // A tile in registers does several products in the time of one elementwise operation.
    return closeKernel(routine, units, (rows * depth * columns) / 4);
  };
}
