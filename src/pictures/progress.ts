/** `progress`: a bar that shows how far long work has come, even from inside a synchronous loop. */
import { describe } from "../lang/traced.js";
import { escapeHtml, type MimeBundle } from "../support/bundle.js";
import { notebookHost } from "../support/host.js";
import { platform } from "../support/platform.js";
import { between, check, checkOptions, TEXT, whole } from "./options.js";
import { counted } from "../support/listing.js";

/** The least time between two updates, in milliseconds. */
const INTERVAL = 100;
const TEXT_WIDTH = 20;
const COUNT = whole(0, Number.MAX_SAFE_INTEGER);

/** The settings of `progress`. */
export interface ProgressOptions {
  /** What to write beside the bar. */
  readonly label?: string;
  /** The number of items, for an iterable that has no length. */
  readonly total?: number;
}

/** A bar that moves as a loop takes its items, or as `advance` is called. */
export class Progress<T> implements Iterable<T> {
  /** @internal */
  private readonly items: Iterable<T>;
  /** @internal */
  private readonly options: ProgressOptions;
  /** @internal */
  private readonly id = crypto.randomUUID();
  /** @internal */
  private readonly started = performance.now();
  /** @internal */
  private shown = -Infinity;
  /** @internal */
  private done = 0;
  /** @internal */
  private note = "";
  /** @internal */
  private finished = false;

  /** @internal */
  constructor(items: Iterable<T>, options: ProgressOptions) {
    this.items = items;
    this.options = options;
    this.show();
  }

  /** Records `count` more steps. A note, such as the present error, stays beside the bar. */
  advance(count = 1, note?: string): void {
    if (!(count >= 0 && count < Infinity)) check(count, between(0, 1e15), "The number of steps");
    if (this.finished) return;
    this.done += count;
    this.note = note ?? this.note;
    if (this.done >= (this.options.total ?? Infinity)) this.finish();
    else if (performance.now() - this.shown >= INTERVAL) this.show();
  }

  /** Leaves the bar where it is, with the time taken. Reaching the total does so too. */
  finish(): void {
    if (this.finished) return;
    this.finished = true;
    this.show();
  }

  *[Symbol.iterator](): Iterator<T> {
    try {
      for (const item of this.items) {
        yield item;
        this.advance();
      }
    } finally {
      this.finish();
    }
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return `[progress: ${counted(this.done, "step")} done]`;
  }

  /** @internal */
  private show(): void {
    const update = this.shown > -Infinity;
    this.shown = performance.now();
    const bundle = this.bundle((this.shown - this.started) / 1000);
    const host = notebookHost();
    if (host) host.display(bundle, { id: this.id, update });
    else platform.writeToTerminal(`\r${bundle["text/plain"]}\x1b[K${this.finished ? "\n" : ""}`);
  }

  /** @internal */
  private bundle(seconds: number): MimeBundle {
    const { done, finished, note } = this;
    const { label, total } = this.options;
    const share = total ? Math.min(1, done / total) : Number(finished);
    const counts = [done, total].flatMap((count) => count?.toLocaleString("en-US") ?? []);
    const left = !finished && share > 0 && `${duration(seconds / share - seconds)} left`;
    const status = [counts.join(" of "), duration(seconds), left, note].filter(Boolean).join(", ");
    const bar = "#".repeat(Math.floor(share * TEXT_WIDTH)).padEnd(TEXT_WIDTH, "-");
    const lead = label ? `${label} ` : "";
    return {
      "text/plain": `${lead}[${bar}] ${status}`,
      "text/html": `<div>${escapeHtml(lead)}${htmlBar(share)} ${escapeHtml(status)}</div>`,
    };
  }
}

/** Borders, since of a `<progress>` element or a background, sanitisers and printers keep less. */
function htmlBar(share: number): string {
  const part = (pixels: number, color: string): string =>
    `<span style="display:inline-block;width:${pixels}px;border-top:9px solid ${color}"></span>`;
  const filled = Math.round(240 * share);
  return part(filled, "#3b86dd") + part(240 - filled, "rgba(128,128,128,0.3)");
}

function duration(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Counts from 0 to `total - 1` under a progress bar: `for (const i of progress(1000)) …`. */
export function progress(total: number, options?: string | ProgressOptions): Progress<number>;
/** Passes on the items under a progress bar. A string is the bar's label. */
export function progress<T>(items: Iterable<T>, options?: string | ProgressOptions): Progress<T>;
export function progress(work: unknown, options: string | ProgressOptions = {}): Progress<unknown> {
  const given =
    typeof options === "string"
      ? { label: options }
      : checkOptions(options, { label: TEXT, total: COUNT });
  if (typeof work === "number") {
    check(work, COUNT, "The total of a progress bar");
    return new Progress(countTo(work), { ...given, total: work });
  }
  const items = work as Iterable<unknown> & { length?: number; size?: number };
  if (typeof items?.[Symbol.iterator] !== "function") {
    throw new TypeError(`progress() takes a count or an iterable, but got ${describe(work)}.`);
  }
  const length = items instanceof Set || items instanceof Map ? items.size : items.length;
  return new Progress(items, { ...given, total: given.total ?? length });
}

function* countTo(total: number): Iterable<number> {
  for (let i = 0; i < total; i++) yield i;
}
