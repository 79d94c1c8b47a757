/** Gives `Program` its views. They are attached here so that compiling does not depend on them. */
import { DISPLAY, type MimeBundle } from "../display/bundle.js";
import { INSPECT, listingBundle, listingText } from "../display/listing.js";
import { Program } from "../target/program.js";
import type { ExplainOptions, ProgramExplanation } from "./explanation.js";
import { summaryParts } from "./program-summary.js";

declare module "../target/program.js" {
  interface Program {
    /**
     * Shows how the program was made: its graph, its schedule, the chosen stencils, each hole before
     * and after patching, the machine code, and the layout of its data.
     *
     * ```ts
     * await new Target().compile({ y }).explain();
     * ```
     */
    explain(options?: ExplainOptions): Promise<ProgramExplanation>;
    [DISPLAY](): MimeBundle;
    [INSPECT](): string;
  }
}

Program.prototype.explain = async function (options = {}) {
  const { explain } = await import("./explanation.js");
  return explain(this, options);
};

Program.prototype[DISPLAY] = function () {
  const note = "Use await program.explain() to see how it was made.";
  return listingBundle([...summaryParts(this.compiled), { note }]);
};

Program.prototype[INSPECT] = function () {
  return listingText(summaryParts(this.compiled));
};
