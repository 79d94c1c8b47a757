/** Prints results as Markdown, ready for docs/performance.md. */

/** A number, text, or undefined for a peer that is missing. */
export type Cell = number | string | undefined;

/** A measured figure and its target. The figure is undefined if a peer is missing. */
export interface Goal {
  readonly what: string;
  readonly measured: number | undefined;
  readonly atMost?: number;
  readonly atLeast?: number;
  /** By default "×". */
  readonly unit?: string;
}

function format(cell: Cell): string {
  if (typeof cell !== "number") return cell ?? "missing";
  const rounded = cell >= 1000 ? Math.round(cell) : Number(cell.toPrecision(3));
  return rounded.toLocaleString("en-US", { maximumFractionDigits: 6 });
}

export function printTable(title: string, header: string[], rows: Cell[][]): void {
  const lines = [header, header.map(() => "---"), ...rows.map((row) => row.map(format))];
  const widths = header.map((_, k) => Math.max(...lines.map((line) => line[k].length)));
  const text = lines.map((line) => `| ${line.map((c, k) => c.padEnd(widths[k])).join(" | ")} |`);
  console.log(`\n### ${title}\n\n${text.join("\n")}`);
}

export function printGoals(title: string, goals: Goal[]): void {
  const rows = goals.map(({ what, measured, atMost, atLeast, unit = "×" }) => {
    const target = atMost === undefined ? `≥ ${atLeast}${unit}` : `≤ ${atMost}${unit}`;
    if (measured === undefined) return [what, undefined, target, "not measured"];
    const met = measured <= (atMost ?? Infinity) && measured >= (atLeast ?? -Infinity);
    return [what, format(measured) + unit, target, met ? "met" : "missed"];
  });
  printTable(title, ["what", "measured", "target", "verdict"], rows);
}
