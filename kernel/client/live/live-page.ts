/** What `--live` adds to a page: the kernel for a worker, the compiled cells, and the files they read. */
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { escapeHtml } from "../../../src/support/bundle.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import type { Plan, Start } from "../../browser/contract.js";
import { builtScript, packageFiles, versions } from "../browser-files.js";
import type { LiveParts } from "../html/page.js";
import { type CodeCell, hasTag, type Notebook, WIDGET_VIEW } from "../notebook.js";
import { planOf, type RanCell } from "./plan.js";
import { Rehearsal } from "./rehearsal.js";
import { lookTheSame } from "./same-look.js";

export interface LiveOptions {
  /** The notebook's folder, from which its imports are found. */
  readonly folder: string;
  /** How many milliseconds a cell may take without Node. */
  readonly patience: number;
  readonly signal: AbortSignal;
  /** Hears of each cell that keeps its saved output, by its place among all cells. */
  onSaved(index: number, reason: string): void;
}

const DIFFERS = "It shows something else once the cells that need Node are left out.";

/** `notebook` has just run to its end. The result is undefined if nothing in it can be live. */
export async function livePartsOf(
  notebook: Notebook,
  options: LiveOptions,
): Promise<LiveParts | undefined> {
  const ran = notebook.cells.flatMap((cell, index): RanCell[] =>
    cell.cell_type === "code" && cell.source.trim() && !hasTag(cell, "skip-execution")
      ? [{ cell, index, hasWidget: displaysOf(cell).some((bundle) => WIDGET_VIEW in bundle) }]
      : [],
  );
  if (!ran.some(({ hasWidget }) => hasWidget)) return undefined;
  const [plan, files] = await Promise.all([planOf(ran, options.folder), packageFiles()]);
  const start: Start = { kind: "start", versions: versions(), packageFiles: {}, cells: plan };
  const rehearsal = new Rehearsal(
    { ...start, packageFiles: Object.fromEntries(files) },
    options.patience,
    options.folder,
  );
  options.signal.addEventListener("abort", () => void rehearsal.close(options.signal.reason));
  const { live, filesRead } = await rehearse(rehearsal, plan, ran, options).finally(() =>
    rehearsal.close(),
  );
  if (live.size === 0) return undefined;

  const cells = plan.cells
    .filter(({ index }) => index <= Math.max(...live))
    .map((cell) => ({ ...cell, isLive: live.has(cell.index) }));
  const html = [
    `<style>${readFileSync(packagePath("kernel", "browser", "live", "widgets.css"), "utf8")}</style>`,
    packed("worker.js", builtScript("worker")),
    packed("start.json", JSON.stringify({ ...start, cells: { ...plan, cells } })),
    ...filesRead.map((name) => packed(name, files.get(name) ?? rehearsal.carried.get(name)!)),
    `<script>${builtScript("live")}</script>`,
  ];
  return { cells: live, html: html.join("\n") };
}

async function rehearse(
  rehearsal: Rehearsal,
  plan: Plan,
  ran: readonly RanCell[],
  { onSaved }: LiveOptions,
): Promise<{ live: Set<number>; filesRead: string[] }> {
  const live = new Set<number>();
  const last = plan.cells.findLast(({ isLive }) => isLive);
  let filesRead: string[] | undefined;
  let hasGaps = false;
  for (const [at, cell] of plan.cells.entries()) {
    try {
      const { obstacle, displays } = await rehearsal.run(cell);
      // A cell that stopped early may have been about to change what this one reads.
      const differs = cell.isLive && hasGaps && !lookTheSame(displaysOf(ran[at].cell), displays);
      const reason = obstacle ?? (differs ? DIFFERS : undefined);
      if (reason) onSaved(cell.index, reason);
      else if (cell.isLive) live.add(cell.index);
      hasGaps ||= obstacle !== undefined;
      if (cell !== last) continue;
      await rehearsal.moveControls();
      filesRead = [...rehearsal.filesRead];
    } catch (error) {
      const lost = plan.cells.slice(at).filter((other) => other === cell || other.isLive);
      for (const { index } of lost) if (!live.has(index)) onSaved(index, (error as Error).message);
      break;
    }
  }
  return { live, filesRead: filesRead ?? [...rehearsal.filesRead] };
}

function displaysOf({ outputs }: CodeCell): Record<string, unknown>[] {
  return outputs.flatMap((output) => ("data" in output ? [output.data] : []));
}

/** In base64, nothing in a file can end the element. */
function packed(name: string, contents: Uint8Array | string): string {
  const digits = gzipSync(contents, { level: 9 }).toString("base64");
  return `<script type="application/gzip" data-patchlab-file="${escapeHtml(name)}">${digits}</script>`;
}
