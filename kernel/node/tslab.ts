/** Gives notebooks that were written for tslab its display API, leading to this kernel. */
import { createRequire } from "node:module";
import type { MimeBundle } from "../../src/support/bundle.js";
import { notebookHost } from "../../src/support/host.js";

interface TslabDisplay {
  readonly data: MimeBundle;
  readonly transient: { readonly display_id?: string };
}

/** Slow the first time, since tslab brings a TypeScript of its own. */
export function loadTslab(): object {
  const require = createRequire(import.meta.url);
  const jupyter = require("tslab/dist/jupyter") as { lastWriteDisplayData: unknown };
  jupyter.lastWriteDisplayData = ({ data, transient }: TslabDisplay, update?: boolean) => {
    // tslab's `raw` takes JSON as text, and notebooks store it as a value.
    for (const [type, text] of Object.entries(data)) {
      if (/[/+]json$/.test(type) && typeof text === "string") data[type] = JSON.parse(text);
    }
    // It also writes all bytes as base64, and notebooks store SVG as text.
    const svg = data["image/svg+xml"];
    if (typeof svg === "string" && !svg.includes("<"))
      data["image/svg+xml"] = Buffer.from(svg, "base64");
    notebookHost()?.display(data, { id: transient.display_id, update });
  };
  return require("tslab") as object;
}
