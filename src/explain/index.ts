/** Views of the compiler at work: its stencil objects, and how a program came to be. */
export type { ExplainOptions, ProgramExplanation } from "./explanation.js";
export type { PatchedHole, PlacedStencil } from "./patches.js";
export type { Reading } from "./step/recording.js";
export type { ProgramStep, ProgramWalk, StepOptions } from "./step/walk.js";
export { compareStencil, type StencilComparisonOptions } from "./compare.js";
export { type StencilFile, type StencilFileOptions, stencils } from "./stencil-file.js";
export type { StencilGroup, StencilGroupList } from "./stencil-groups.js";
