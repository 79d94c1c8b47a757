/** Bars drawn to scale out of plain boxes, since an untrusted notebook drops inline SVG. */
import { escapeHtml } from "../../support/bundle.js";
import type { Part } from "../../support/listing.js";
import { hintHtml, printable, tint } from "../../support/table-cells.js";

/** What a stretch of a bar is, with its colour and the letter that stands for it in text. */
export interface Category {
  readonly name: string;
  readonly colour: number;
  readonly letter: string;
}

export interface Stretch {
  readonly start: number;
  readonly size: number;
  readonly label: string;
  readonly category: Category;
}

export interface Bar {
  readonly label: string;
  readonly stretches: readonly Stretch[];
  readonly isThin?: boolean;
}

const TEXT_COLUMNS = 64;
/** Neighbours below this share of the whole, about a pixel, are drawn as one. */
const FINEST = 1 / 800;

function merged(stretches: readonly Stretch[], total: number): Stretch[] {
  const result: Stretch[] = [];
  let isRun = false;
  for (const stretch of stretches.toSorted((a, b) => a.start - b.start)) {
    const size = Math.min(stretch.size, total - stretch.start);
    if (size <= 0) continue;
    const last = result.at(-1);
    const isTiny = size < FINEST * total;
    const touches = last && stretch.start - last.start - last.size < FINEST * total;
    const joins = touches && (last.category === stretch.category || last.size < FINEST * total);
    if (isRun && isTiny && joins) {
      const end = Math.max(last.start + last.size, stretch.start + size);
      result[result.length - 1] = { ...last, size: end - last.start, label: "small parts" };
    } else {
      result.push({ ...stretch, size });
    }
    isRun = isTiny;
  }
  return result.slice(0, 2 / FINEST);
}

function barHtml({ label, stretches, isThin }: Bar, total: number): string {
  const height = isThin ? 14 : 30;
  const percent = (bytes: number): string => `${((100 * bytes) / total).toFixed(3)}%`;
  const boxes = stretches.map(({ start, size, label, category }) => {
    const style =
      `position:absolute;left:${percent(start)};width:${percent(size)};min-width:1px;` +
      `height:${height}px;line-height:${height}px;overflow:hidden;white-space:nowrap;` +
      `text-overflow:ellipsis;text-align:center;box-sizing:border-box;` +
      `border-left:1px solid ${tint(category.colour, 0.9)};` +
      `background-color:${tint(category.colour, 0.45)}`;
    const text = size > total / 20 && !isThin ? escapeHtml(printable(label)) : "";
    return `<div style="${style}"${hintHtml(`${label}: ${size} bytes at ${start}`)}>${text}</div>`;
  });
  const name = `<div style="width:130px;line-height:${height}px">${escapeHtml(label)}</div>`;
  const track = `position:relative;flex-grow:1;height:${height}px;background-color:rgba(128,128,128,0.1)`;
  return `<div style="display:flex;margin:2px 0">${name}<div style="${track}">${boxes.join("")}</div></div>`;
}

/** Each column shows what is in its middle. A thin bar shows even if it is narrower than that. */
function barText({ stretches, isThin }: Bar, total: number): string {
  const letters = Array.from({ length: TEXT_COLUMNS }, (_, column) => {
    const [from, to] = [column, column + 1].map((edge) => (edge * total) / TEXT_COLUMNS);
    const [low, high] = isThin ? [from, to] : [(from + to) / 2, (from + to) / 2];
    const found = stretches.find(({ start, size }) => start <= high && start + size > low);
    return found?.category.letter ?? " ";
  });
  return `|${letters.join("")}|`;
}

/** Bars on one scale from 0 to `total`, with a legend. */
export function barsPart(given: readonly Bar[], total: number): Part {
  const bars = given.map((bar) => ({ ...bar, stretches: merged(bar.stretches, total) }));
  const sizes = new Map<Category, number>();
  for (const { category, size } of given[0].stretches) {
    sizes.set(category, (sizes.get(category) ?? 0) + size);
  }
  const legend = [...sizes].map(([category, size]) => {
    const percent = (100 * size) / total;
    return { category, text: `${category.name} ${percent < 1 ? "<1" : Math.round(percent)}%` };
  });
  // A file without sections has colours in its segments that the first bar lacks.
  const drawn = new Set(bars.flatMap(({ stretches }) => stretches.map(({ category }) => category)));
  for (const category of drawn) {
    if (!sizes.has(category)) legend.push({ category, text: category.name });
  }
  const keys = legend.map(({ category, text }) => {
    const swatch = `<span style="color:${tint(category.colour, 0.9)}">■</span>`;
    return `<span style="white-space:nowrap;margin-right:10px">${swatch} ${escapeHtml(text)}</span>`;
  });
  const html =
    `<div style="font-family:monospace;font-size:11px;margin:8px 0;max-width:960px">` +
    bars.map((bar) => barHtml(bar, total)).join("") +
    `<div style="margin-left:130px;font-family:sans-serif">${keys.join(" ")}</div></div>`;
  const width = Math.max(...bars.map(({ label }) => label.length));
  const plain = [
    ...bars.map((bar) => `${bar.label.padEnd(width)} ${barText(bar, total)}`),
    legend.map(({ category, text }) => `${category.letter} ${text}`).join(", "),
  ];
  return { html, plain: plain.join("\n") };
}
