/** A module under construction: its functions, and what they take from the library. */
import { Encoder, External, LOADS, Opcode, PREAMBLE, Section, STORES, Type } from "./encoding.js";
import type { FunctionType, Stencil } from "./library.js";

/** The module that a program imports its math and the stack pointer from. */
export const LIBRARY = "library";
/** The memory is imported as clang names it, so that the library and the programs share imports. */
export const ENVIRONMENT = "env";

/** The index of a function is known only when the imports are, so a call leaves room for any. */
const ROOM_FOR_INDEX = [0x80, 0x80, 0];

/** Every function takes one int, which is its first local, and gives nothing. */
const FUNCTION_TYPE: FunctionType = { parameters: [Type.i32], results: [] };

const NUMBER = new DataView(new ArrayBuffer(8));

export class WasmFunction {
  readonly code = new Encoder();
  /** Where this calls the module's own functions. */
  private readonly calls: { position: number; callee: WasmFunction }[] = [];
  private readonly localTypes: number[] = [];
  private readonly freeLocals: Record<number, number[]> = {};

  /** @param position Its place among the module's own functions. */
  constructor(readonly position: number) {}

  /** The local that was released last comes first, while a baseline compiler has it in a register. */
  takeLocal(type: number): number {
    return this.freeLocals[type]?.pop() ?? this.localTypes.push(type);
  }

  releaseLocal(local: number): void {
    (this.freeLocals[this.localTypes[local - 1]] ??= []).push(local);
  }

  op(opcode: number): this {
    this.code.byte(opcode);
    return this;
  }

  /** An instruction that names a local, a function or a depth. */
  indexed(opcode: number, index: number): this {
    this.code.byte(opcode).unsigned(index);
    return this;
  }

  get(local: number): this {
    return this.indexed(Opcode.localGet, local);
  }

  set(local: number): this {
    return this.indexed(Opcode.localSet, local);
  }

  int(value: number): this {
    this.code.byte(Opcode.i32Const).signed(value);
    return this;
  }

  constant(type: number, value: number): this {
    if (type === Type.i32) return this.int(value);
    if (type === Type.f64) NUMBER.setFloat64(0, value, true);
    else NUMBER.setFloat32(0, value, true);
    this.op(type === Type.f64 ? Opcode.f64Const : Opcode.f32Const);
    for (let k = 0; k < (type === Type.f64 ? 8 : 4); k++) this.op(NUMBER.getUint8(k));
    return this;
  }

  /** A load or a store at `offset` past an address on the stack. It promises no alignment. */
  access(instruction: readonly number[], offset: number): this {
    for (const byte of instruction) this.code.byte(byte);
    this.code.byte(0).unsigned(offset);
    return this;
  }

  load(type: number, address: number): this {
    return this.int(0).access(LOADS[type], address);
  }

  store(type: number, address: number, pushValue: () => void): this {
    this.int(0);
    pushValue();
    return this.access(STORES[type], address);
  }

  call(callee: WasmFunction): this {
    this.calls.push({ position: this.code.byte(Opcode.call).length, callee });
    this.code.bytes(ROOM_FOR_INDEX);
    return this;
  }

  body(importCount: number): Uint8Array {
    const code = this.code.view();
    for (const { position, callee } of this.calls) {
      const index = importCount + callee.position;
      ROOM_FOR_INDEX.forEach(
        (more, k) => (code[position + k] = more | ((index >> (7 * k)) & 0x7f)),
      );
    }
    const body = new Encoder().unsigned(this.localTypes.length);
    for (const type of this.localTypes) body.byte(1).byte(type);
    return body.bytes(code).byte(Opcode.end).view();
  }
}

export class WasmModule {
  private readonly functions: WasmFunction[] = [];
  private readonly imports = new Map<Stencil, number>();

  addFunction(): WasmFunction {
    return this.functions[this.functions.push(new WasmFunction(this.functions.length)) - 1];
  }

  /** The index of one of the library's functions. */
  imported(stencil: Stencil): number {
    if (!this.imports.has(stencil)) this.imports.set(stencil, this.imports.size);
    return this.imports.get(stencil)!;
  }

  /** The module's bytes. It exports one function, as `run`, and its one global is the stack pointer. */
  finish(run: WasmFunction): Uint8Array {
    const stencils = [...this.imports.keys()];
    const imports: [module: string, name: string, description: Uint8Array | number[]][] = [
      [ENVIRONMENT, "memory", [External.memory, 0, 1]],
      [LIBRARY, "__stack_pointer", [External.global, Type.i32, 1]],
    ];
    stencils.forEach(({ name }, k) => {
      imports.push([
        LIBRARY,
        name,
        new Encoder()
          .byte(External.function)
          .unsigned(k + 1)
          .view(),
      ]);
    });
    return new Encoder()
      .bytes(PREAMBLE)
      .section(Section.type, [FUNCTION_TYPE, ...stencils], (out, { parameters, results }) =>
        out.byte(Type.function).sized(parameters).sized(results),
      )
      .section(Section.import, imports, (out, [module, name, description]) =>
        out.name(module).name(name).bytes(description),
      )
      .section(Section.function, this.functions, (out) => out.byte(0))
      .section(Section.export, [run], (out, { position }) =>
        out
          .name("run")
          .byte(External.function)
          .unsigned(stencils.length + position),
      )
      .section(Section.code, this.functions, (out, each) => out.sized(each.body(stencils.length)))
      .view();
  }
}
