/** Shows a loop's timing: its figures, and its two histograms against the period. */
import { escapeHtml, type MimeBundle } from "../support/bundle.js";
import { plot } from "../pictures/plot.js";

/** A distribution of times, in seconds. */
export interface TimeHistogram {
  /** The average time. */
  readonly mean: number;
  /** The longest time. */
  readonly worst: number;
  /** From the first bin that was hit to the last. Each is half an octave wide. */
  readonly bins: readonly { readonly from: number; readonly to: number; readonly count: number }[];
}

const MICROSECONDS = 1e6;
/** Both axes are logarithmic, since the one late tick in a million is what matters. These stand for 0. */
const [NO_TIME, NO_TICKS] = [64e-9, 0.5];

/** The corners of the histogram's bars, from left to right. The last bar ends at the worst time. */
function outlineOf({ bins, worst }: TimeHistogram): [number, number][] {
  const corner = (time: number, count: number): [number, number] => [
    Math.max(Math.min(time, worst), NO_TIME) * MICROSECONDS,
    Math.max(count, NO_TICKS),
  ];
  const tops = bins.flatMap(({ from, to, count }) => [corner(from, count), corner(to, count)]);
  return [corner(bins[0].from, 0), ...tops, corner(bins.at(-1)!.to, 0)];
}

export async function timingBundle(
  text: string,
  period: number,
  histograms: Readonly<Record<string, TimeHistogram>>,
): Promise<MimeBundle> {
  const outlines = Object.entries(histograms).map(
    ([name, each]) => [name, outlineOf(each)] as const,
  );
  const top =
    2 * Math.max(5, ...outlines.flatMap(([, corners]) => corners.map(([, count]) => count)));
  const picture = plot(
    [period, period].map((time) => time * MICROSECONDS),
    [NO_TICKS, top],
    {
      ...{ label: "period", color: "gray", dashed: true },
      ...{
        xLabel: "time (µs)",
        yLabel: "ticks",
        logX: true,
        logY: true,
        y: [NO_TICKS, top],
        height: 260,
      },
    },
  );
  for (const [label, corners] of outlines) picture.polygon(corners, { label, fill: true });
  const paragraph = `<p style="text-align:left">${escapeHtml(text).replaceAll("\n", "<br>")}</p>`;
  return { "text/html": paragraph + (await picture.toHtml()), "text/plain": text };
}
