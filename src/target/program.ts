/** `Program`: the result of a compilation. */
import type { ArchitectureName } from "../compiler/architectures/index.js";
import type { Compiled } from "../compiler/compile.js";
import type { Precision } from "../graph/interpreter.js";

/** Machine code and the data area that it works on. `Target.compile` makes one. */
export class Program {
  /** @internal */
  readonly compiled: Compiled;

  /** @internal */
  constructor(compiled: Compiled) {
    this.compiled = compiled;
  }

  /** The architecture that the code is for. */
  get arch(): ArchitectureName {
    return this.compiled.options.architecture.name as ArchitectureName;
  }

  /** The width of its floats. */
  get precision(): Precision {
    return this.compiled.options.precision;
  }

  /** A copy of the machine code, with the helpers and constants that it needs. */
  get code(): Uint8Array {
    return this.compiled.code.bytes.slice();
  }

  /** The exact size of the code, in bytes. */
  get codeSize(): number {
    return this.compiled.code.bytes.length;
  }

  /** The exact size of the data area, in bytes. */
  get dataSize(): number {
    return this.compiled.dataSize;
  }
}
