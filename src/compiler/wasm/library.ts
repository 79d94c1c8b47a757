/**
 * The stencils for WebAssembly: one module, built from the same C as the others, with a function for
 * each instruction. The body of a short one is copied, and its holes are its local variables. A long
 * one is called.
 */
import type { Precision } from "../../graph/interpreter.js";
import { decodeUtf8 } from "../../support/bytes.js";
import { platform } from "../../support/platform.js";
import { Decoder, Opcode, PREAMBLE, Section, VectorOpcode } from "./encoding.js";

export interface FunctionType {
  readonly parameters: ArrayLike<number>;
  readonly results: ArrayLike<number>;
}

/** Some bytes to copy, or a hole: the reading of an operand, or the index of a temporary. */
export type Part = Uint8Array | { readonly operand: number } | { readonly temporary: number };

export interface Stencil extends FunctionType {
  readonly name: string;
  /** Undefined if the function must be called. */
  readonly parts: readonly Part[] | undefined;
  /** The type of each temporary. */
  readonly temporaries: readonly number[];
}

/** A longer body would gain little from being copied, and make every program slower to compile. */
const LONGEST_COPIED = 160;

export function libraryPath(): string {
  return platform.files.packagePath("stencils", "objects", "wasm32.wasm");
}

/** Such as `f64x2_add`. */
export function stencilName(precision: Precision, lanes: number, name: string): string {
  return `${precision}x${lanes}_${name}`;
}

let library: WasmLibrary | undefined;

export class WasmLibrary {
  private readonly types: FunctionType[];
  private readonly typeIndices: number[];
  private readonly bodies: Uint8Array[];
  /** The module imports no function, so an index is also that of a body. */
  private readonly exports: Map<string, number>;
  private readonly stencils = new Map<string, Stencil>();

  static get(): WasmLibrary {
    return (library ??= new WasmLibrary(platform.files.read(libraryPath())));
  }

  private constructor(readonly bytes: Uint8Array) {
    const file = new Decoder(bytes.subarray(PREAMBLE.length));
    const sections = new Map<number, Uint8Array>();
    while (!file.done) sections.set(file.byte(), file.sized());
    const items = <T>(id: number, read: (section: Decoder) => T): T[] => {
      const section = new Decoder(sections.get(id)!);
      return section.list(() => read(section));
    };
    this.types = items(Section.type, (section) => {
      section.byte();
      return { parameters: section.sized(), results: section.sized() };
    });
    this.typeIndices = items(Section.function, (section) => section.unsigned());
    this.bodies = items(Section.code, (section) => section.sized());
    this.exports = new Map(
      items(Section.export, (section) => {
        const name = decodeUtf8(section.sized());
        section.byte();
        return [name, section.unsigned()];
      }),
    );
  }

  named(name: string): Stencil {
    let stencil = this.stencils.get(name);
    if (stencil) return stencil;
    const index = this.exports.get(name);
    if (index === undefined)
      throw new Error(`The wasm32 stencils lack ${name}. Run npm run build:stencils.`);
    const type = this.types[this.typeIndices[index]];
    this.stencils.set(name, (stencil = { name, ...type, ...cut(this.bodies[index], type) }));
    return stencil;
  }
}

const CALLED = { parts: undefined, temporaries: [] };

/** Clang reuses a parameter's local, so whatever is set goes to a temporary, and is read from there. */
function cut(body: Uint8Array, type: FunctionType): Pick<Stencil, "parts" | "temporaries"> {
  if (body.length > LONGEST_COPIED) return CALLED;
  const code = new Decoder(body);
  const declared = code.list(() => new Array<number>(code.unsigned()).fill(code.byte()));
  const localTypes = [...Array.from(type.parameters), ...declared.flat()];
  const temporaries: number[] = [];
  const renamed = new Map<number, number>();
  const parts: Part[] = [];
  while (code.position < body.length - 1) {
    const start = code.position;
    const opcode = code.byte();
    if (opcode < Opcode.localGet || opcode > Opcode.localTee) {
      if (!skipArithmetic(opcode, code)) return CALLED;
      parts.push(body.subarray(start, code.position));
      continue;
    }
    const local = code.unsigned();
    if (opcode === Opcode.localGet && local < type.parameters.length && !renamed.has(local)) {
      parts.push({ operand: local });
      continue;
    }
    if (!renamed.has(local)) renamed.set(local, temporaries.push(localTypes[local]) - 1);
    parts.push(Uint8Array.of(opcode), { temporary: renamed.get(local)! });
  }
  return { parts, temporaries };
}

/** Steps over an instruction, unless it is one that touches memory, calls or jumps. */
function skipArithmetic(opcode: number, code: Decoder): boolean {
  if (opcode === Opcode.i32Const || opcode === Opcode.i64Const) code.unsigned();
  else if (opcode === Opcode.f32Const) code.bytes(4);
  else if (opcode === Opcode.f64Const) code.bytes(8);
  else if (opcode === Opcode.saturating) return code.unsigned() < 8;
  else if (opcode === Opcode.vector) return skipVectorArithmetic(code.unsigned(), code);
  else if (opcode !== Opcode.select && opcode !== Opcode.drop)
    return opcode >= Opcode.i32Eqz && opcode <= Opcode.i64Extend32S;
  return true;
}

function skipVectorArithmetic(opcode: number, code: Decoder): boolean {
  const namesLane = opcode >= 21 && opcode <= 34;
  const touchesMemory = opcode < VectorOpcode.const || (opcode >= 84 && opcode <= 93);
  if (opcode === VectorOpcode.const || opcode === VectorOpcode.shuffle) code.bytes(16);
  else if (namesLane) code.byte();
  return !touchesMemory;
}
