/** What every back end does: it turns a graph into code, and says where that code keeps its values. */
import type { Compiled } from "../../compiler/compile.js";
import type { Node } from "../../graph/node.js";
import type { Part } from "../../support/listing.js";
import type { Instance } from "../instance.js";
import type { ProgramLayout } from "../layout.js";

/** One kind of code, with its settings chosen. */
export interface Backend {
  compile(outputs: readonly Node[]): Code;
}

/** A compiled program. It holds no values, so it may be loaded any number of times. */
export interface Code {
  /** What `Program.arch` says. */
  readonly arch: string;
  /** What `Program.code` copies. */
  readonly bytes: Uint8Array;
  readonly layout: ProgramLayout;
  /** The stencils behind machine code, which `explain` and `toObject` need. */
  stencils?(): Compiled;
  /** How code that is not made of stencils shows itself. */
  summary?(): Part[];
  /** Code that cannot run in this process loads all the same, and says why when it is run. */
  load(): Instance;
}
