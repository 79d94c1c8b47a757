/** The types of a user's own operation. */
import type { ArchitectureName } from "../compiler/architectures/index.js";
import type { ElfFile } from "../elf/file.js";
import type { ElfSymbol } from "../elf/symbol.js";
import type { StencilFileOptions } from "../explain/stencil-file.js";
import type { Lifted, Mapped, Num, Operand, Value } from "../lang/value.js";

/** What `defineOperation` makes an operation of. */
export interface OperationDefinition {
  /** The function in `source` that computes it. It takes one to three floats, and returns one. */
  readonly name: string;
  /** C with no library and no writable variables. In it, `real` is the program's type of float. */
  readonly source: string;
  /** Its partial derivative in each argument. Without this, differentiating it is an error. */
  readonly derivative?: (...args: Value[]) => readonly Num[];
}

/** A function whose stencil is your own C. Like `sin`, it takes numbers, values and tensors. */
export interface Operation {
  <A extends Operand>(a: A): Mapped<A>;
  <A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B>;
  <A extends Operand, B extends Operand, C extends Operand>(
    a: A,
    b: B,
    c: C,
  ): Lifted<Lifted<A, B>, C>;
  /** The code that programs get for it, with its holes. The arguments are those of `stencils`. */
  stencil(arch?: ArchitectureName, options?: StencilFileOptions): ElfSymbol;
  /** The object file that this is cut from. */
  object(arch?: ArchitectureName, options?: StencilFileOptions): ElfFile;
}
