/** What the kernel says about itself. */
import type { Json } from "../../src/support/host.js";

export const PROTOCOL_VERSION = "5.3";

export interface Versions {
  readonly patchlab: string;
  readonly typescript: string;
  /** What runs the cells, such as "Node 22.1.0". */
  readonly engine: string;
}

export function kernelInfo({ patchlab, typescript, engine }: Versions, hasDebugger: boolean): Json {
  return {
    status: "ok",
    protocol_version: PROTOCOL_VERSION,
    implementation: "patchlab",
    implementation_version: patchlab,
    language_info: {
      name: "typescript",
      version: typescript,
      mimetype: "text/typescript",
      file_extension: ".ts",
      pygments_lexer: "typescript",
      codemirror_mode: "typescript",
    },
    banner: `patchlab ${patchlab}: TypeScript ${typescript} on ${engine}`,
    help_links: [],
    debugger: hasDebugger,
    supported_features: hasDebugger ? ["debugger"] : [],
  };
}
