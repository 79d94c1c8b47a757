/** The scheduled instructions of a program's blocks, as lines of a small language. */
import { PARENT } from "../compiler/arrays/frame.js";
import { FIRST_USER_CODE } from "../compiler/user-codes.js";
import { Code, INSTRUCTIONS } from "../compiler/instructions.js";
import { ARITY } from "../compiler/tape.js";
import type { Block } from "../compiler/watcher.js";
import type { Cell } from "../support/table-cells.js";
import type { Stages } from "./stages.js";

const OPERATORS: Readonly<Record<string, string>> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  lt: "<",
  le: "<=",
  eq: "==",
  ne: "!=",
};

/** Writes one block's instructions. Values are numbered in the order that they are computed. */
function lineWriter(
  { tape, schedule, start }: Block,
  { slots, compiled }: Stages,
): (step: number) => string {
  const numbers = new Int32Array(tape.length);
  /** The step that first writes each slot. A load gives what was there before the block. */
  const overwritten = new Map<number, number>();
  let count = 0;
  for (const [step, value] of schedule.entries()) {
    const isStore = tape.code[value] === Code.store;
    if (isStore && !overwritten.has(tape.b[value])) overwritten.set(tape.b[value], step);
    if (!tape.isSink(value)) numbers[value] = count++;
    if (tape.code[value] === Code.sincos) numbers[tape.b[value]] = count++;
  }
  const slot = (offset: number): string => slots.name(offset, start);

  return (step) => {
    const name = (operand: number): string => {
      if (tape.code[operand] !== Code.load) return `v${numbers[operand]}`;
      const offset = tape.b[operand];
      return (overwritten.get(offset) ?? step) < step ? `old(${slot(offset)})` : slot(offset);
    };
    const value = schedule[step];
    const code = tape.code[value];
    const operands = Array.from({ length: ARITY[code] }, (_, k) => name(tape.operand(value, k)));
    const operation =
      code < FIRST_USER_CODE
        ? INSTRUCTIONS[code].name
        : compiled.assembly.userCodes.operationOf(code).title;
    const element = (index: string): string =>
      `*(${slot(tape.c[value])}${index} + ${tape.b[value]})`;
    if (code === Code.store) return `${slot(tape.b[value])} ← ${operands[0]}`;
    if (code === Code.write) return `${element(" + index")} ← ${operands[0]}`;
    if (code === Code.read) return `${name(value)} = ${element(" + index")}`;
    if (code === Code.splat) {
      const source = tape.c[value] === PARENT ? slots.name(tape.b[value], 0) : element("");
      return `${name(value)} = splat(${source})`;
    }
    if (code === Code.madd || code === Code.msub) {
      const [sum, a, b] = operands;
      return `${name(value)} = fused(${sum} ${code === Code.madd ? "+" : "-"} ${a} * ${b})`;
    }
    const results = code === Code.sincos ? [value, tape.b[value]] : [value];
    const expression =
      code < FIRST_USER_CODE && OPERATORS[operation]
        ? operands.join(` ${OPERATORS[operation]} `)
        : `${operation}(${operands.join(", ")})`;
    return `${results.map(name).join(", ")} = ${expression}`;
  };
}

/** Rows of step, block and instruction, for `limit` steps from `first` on. */
export function scheduleRows(stages: Stages, first: number, limit: number): Cell[][] {
  const { blocks, slots } = stages;
  const rows: Cell[][] = [];
  let step = 0;
  blocks.forEach((block, index) => {
    const from = Math.max(0, first - step);
    const shown = block.schedule.subarray(from, from + limit - rows.length);
    const write = shown.length > 0 ? lineWriter(block, stages) : undefined;
    const place = block.start < slots.mainEnd ? "" : ", in an array kernel";
    const title = `${index}: stencils ${block.start} to ${block.end - 1}${place}`;
    shown.forEach((_, i) => {
      rows.push([step + from + i, write!(from + i), i === 0 && blocks.length > 1 ? title : ""]);
    });
    step += block.schedule.length;
  });
  return rows;
}
