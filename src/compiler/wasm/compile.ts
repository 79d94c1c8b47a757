/** Compiles a graph to a WebAssembly module, whose `run(count)` works on a data area in its memory. */
import type { Node } from "../../graph/node.js";
import { alignUp } from "../../support/integers.js";
import type { Processor } from "../architectures/architecture.js";
import type { CompileOptions, Lowered } from "../compile.js";
import { DATA_ALIGNMENT } from "../data-layout.js";
import { Code } from "../instructions.js";
import type { Block } from "../portable/block.js";
import { lowerToStatements } from "../portable/nesting.js";
import {
  allStatements,
  type Condition,
  type Gather,
  type Row,
  type Statement,
} from "../portable/statements.js";
import { elementBytes } from "../stencil-library.js";
import { BlockWriter, type Context, INDEX, newContext } from "./blocks.js";
import { LOADS, Opcode, Type, VectorOpcode } from "./encoding.js";
import { stencilName, WasmLibrary } from "./library.js";
import { type WasmFunction, WasmModule } from "./module.js";
import { DATA_START, STACK_BYTES } from "./wasm32.js";

export interface WasmProgram {
  readonly lowered: Lowered;
  readonly bytes: Uint8Array;
  /** The code uses the memory below this address, and the arrays that its pointers are set to. */
  readonly memoryEnd: number;
}

/**
 * An engine optimises a function once it has proved hot, and uses the result only from its next call
 * on. So a block of more instructions than this is a function of its own, even in a long loop.
 */
const LONGEST_IN_LINE = 96;
/** The time to optimise a function grows faster than its length, and engines limit its locals. */
const LONGEST_FUNCTION = 2048;

export function compileToWasm(
  outputs: readonly Node[],
  options: CompileOptions<Processor>,
): WasmProgram {
  const { lowered, statements } = lowerToStatements(outputs, options);
  const module = new WasmModule();
  const spillStart = DATA_START + alignUp(lowered.dataSize, DATA_ALIGNMENT);
  const context = newContext(module, options.precision, spillStart);
  const step = new FunctionWriter(context).write(statements);
  const bytes = module.finish(repeating(step, module.addFunction()));
  return { lowered, bytes, memoryEnd: spillStart + context.spillBytes };
}

/** Makes `run` call `step` as often as its parameter says, which is at least once. */
function repeating(step: WasmFunction, run: WasmFunction): WasmFunction {
  const count = 0;
  // A run that was interrupted may have left a frame on the library's stack.
  run.int(STACK_BYTES).indexed(Opcode.globalSet, 0);
  run.op(Opcode.loop).op(Type.none).int(0).call(step);
  run.get(count).int(-1).op(Opcode.i32Add).indexed(Opcode.localTee, count);
  return run.indexed(Opcode.brIf, 0).op(Opcode.end);
}

const NO_POINTERS: ReadonlyMap<number, number> = new Map();

class FunctionWriter {
  private readonly out: WasmFunction;
  /** How many instructions of blocks have been written in line. */
  private length = 0;
  /** How many branches lie between here and the innermost `repeat`. */
  private depth = 0;
  private pointers = NO_POINTERS;

  constructor(private readonly context: Context) {
    this.out = context.module.addFunction();
  }

  write(statements: readonly Statement[]): WasmFunction {
    for (const statement of statements) this.writeStatement(statement);
    return this.out;
  }

  private writeStatement(statement: Statement): unknown {
    const { out, context } = this;
    switch (statement.type) {
      case "block":
        return this.writeBlock(statement.block);
      case "repeat":
        return this.writeRepeat(statement.count, statement.body);
      case "row":
        return this.writeRow(statement);
      case "branch":
        this.pushCondition(statement.condition).op(Opcode.if).op(Type.none);
        this.depth++;
        this.write(statement.body).op(Opcode.else);
        this.write(statement.otherwise).op(Opcode.end);
        return this.depth--;
      case "exit":
        return this.pushCondition(statement.unless)
          .op(Opcode.i32Eqz)
          .indexed(Opcode.brIf, this.depth + 1);
      case "point":
        return this.setPointer(statement.pointer, () => out.int(DATA_START + statement.offset));
      case "shift":
        return this.setPointer(statement.pointer, () =>
          this.pushInt(statement.from).int(statement.bytes).op(Opcode.i32Add),
        );
      case "seek":
        return this.setPointer(statement.pointer, () => {
          this.pushInt(statement.steps).int(statement.bytes).op(Opcode.i32Mul);
          this.pushInt(statement.pointer).op(Opcode.i32Add);
        });
      case "gather":
        return this.writeGather(statement);
      case "kernel":
        return out.int(0).call(new FunctionWriter(context).write(statement.body));
      case "matmul": {
        const stencil = WasmLibrary.get().named(
          stencilName(
            context.precision,
            statement.lanes,
            statement.isMarked ? "marked_matmul" : "matmul",
          ),
        );
        return out
          .int(DATA_START + statement.frame)
          .indexed(Opcode.call, context.module.imported(stencil));
      }
      default:
        return statement satisfies never;
    }
  }

  private writeBlock(block: Block): void {
    const writer = new BlockWriter(block, this.context);
    const { length } = block.order;
    if (length <= LONGEST_IN_LINE && (this.length += length) <= LONGEST_FUNCTION)
      return writer.write(this.out, 0, length, this.pointers);
    const partLength = Math.ceil(length / Math.ceil(length / LONGEST_FUNCTION));
    for (let start = 0; start < length; start += partLength) {
      const part = this.context.module.addFunction();
      writer.write(part, start, Math.min(length, start + partLength), NO_POINTERS);
      this.out.get(INDEX).call(part);
    }
  }

  private writeGather({ elements, table, positions, lanes }: Gather): void {
    const { out } = this;
    const { precision } = this.context;
    const [type, bytes] = [precision === "f64" ? Type.f64 : Type.f32, elementBytes(precision)];
    for (let lane = 0; lane < lanes * bytes; lane += bytes) {
      out.store(type, DATA_START + elements + lane, () => {
        this.pushInt(positions + lane)
          .int(bytes)
          .op(Opcode.i32Mul);
        this.pushInt(table).op(Opcode.i32Add).access(LOADS[type], 0);
      });
    }
  }

  private writeRepeat(count: number, body: readonly Statement[]): void {
    const { out, depth } = this;
    const left = out.takeLocal(Type.i32);
    out.int(count).set(left).op(Opcode.block).op(Type.none).op(Opcode.loop).op(Type.none);
    this.depth = 0;
    this.write(body);
    this.depth = depth;
    out.get(left).int(-1).op(Opcode.i32Add).indexed(Opcode.localTee, left);
    out.indexed(Opcode.brIf, 0).op(Opcode.end).op(Opcode.end).releaseLocal(left);
  }

  private writeRow({ first, step, end, overlap, body }: Row): void {
    const { out } = this;
    this.pointers = new Map([...pointersIn(body)].map((slot) => [slot, out.takeLocal(Type.i32)]));
    for (const [slot, local] of this.pointers) this.pushInt(slot).set(local);
    out.int(first).set(INDEX).op(Opcode.loop).op(Type.none);
    this.write(body);
    out.get(INDEX).int(step).op(Opcode.i32Add).indexed(Opcode.localTee, INDEX);
    out.int(end).op(Opcode.i32LtS).indexed(Opcode.brIf, 0);
    if (overlap !== undefined) {
      out.get(INDEX).int(end).op(Opcode.i32Eq).int(overlap).set(INDEX).indexed(Opcode.brIf, 0);
    }
    out.op(Opcode.end);
    for (const local of this.pointers.values()) out.releaseLocal(local);
    this.pointers = NO_POINTERS;
  }

  private pushCondition({ slot, lanes }: Condition): WasmFunction {
    if (lanes === 1) return this.pushInt(slot);
    return this.out
      .load(Type.v128, DATA_START + slot)
      .op(Opcode.vector)
      .op(VectorOpcode.anyTrue);
  }

  private pushInt(slot: number): WasmFunction {
    return this.out.load(Type.i32, DATA_START + slot);
  }

  private setPointer(slot: number, pushValue: () => void): WasmFunction {
    return this.out.store(Type.i32, DATA_START + slot, pushValue);
  }
}

/** The pointers that the blocks which are short enough to be in line go through. */
function pointersIn(statements: readonly Statement[]): Set<number> {
  const pointers = new Set<number>();
  for (const statement of allStatements(statements)) {
    if (statement.type !== "block" || statement.block.order.length > LONGEST_IN_LINE) continue;
    const { block } = statement;
    for (const value of block.order) {
      const code = block.tape.code[value];
      const isAccess = code === Code.read || code === Code.write || code === Code.splat;
      if (isAccess && !block.isArgument(value)) pointers.add(block.pointerOf(value));
    }
  }
  return pointers;
}
