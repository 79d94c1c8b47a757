/** Turns what an `interact` function returned into HTML, and places the draggable points on it. */
import { inspect } from "#inspect";
import { DISPLAY, escapeHtml, type MimeBundle, isDisplayable } from "../../src/support/bundle.js";
import { Drawing } from "../../src/pictures/drawing.js";
import { imageElement } from "../../src/pictures/picture.js";
import type { Ranges, Still } from "../../src/pictures/render/index.js";
import { withRenderer } from "../../src/pictures/renderer.js";
import type { MarkStyle } from "../../src/pictures/scene.js";
import { encodeUtf8 } from "../../src/support/bytes.js";
import { platform } from "../../src/support/platform.js";

export interface Handle {
  readonly name: string;
  readonly point: readonly number[];
  readonly style: MarkStyle;
}

/** The picture that holds the draggable points. */
export interface Stage {
  /** Its position among the frame's parts. */
  readonly index: number;
  readonly still: Still;
  readonly ranges: Ranges;
  readonly description: string;
  /** Where each point is, in pixels. */
  readonly handles: readonly { name: string; x: number; y: number }[];
}

export interface Frame {
  /** HTML for each of the things that stand side by side. */
  readonly parts: readonly string[];
  readonly text: string;
  readonly stage?: Stage;
}

interface Part {
  readonly html: string;
  readonly text: string;
  readonly stage?: Stage;
}

/** With `held`, the axes stay as they are: otherwise they would run from the point being dragged. */
export function frameOf(shown: unknown, handles: readonly Handle[], held?: Ranges): Promise<Frame> {
  const items: unknown[] = Array.isArray(shown) && shown.some(isDisplayable) ? shown : [shown];
  const stageIndex = handles.length > 0 ? items.findIndex((item) => item instanceof Drawing) : -1;
  if (handles.length > 0 && stageIndex < 0) {
    throw new TypeError(
      `The point "${handles[0].name}" needs a picture to be dragged on: return a plot or a drawing.`,
    );
  }
  const pending = Promise.all(
    items.map((item, index) =>
      index === stageIndex ? stagePart(item as Drawing, index, handles, held) : plainPart(item),
    ),
  );
  return pending.then((parts) => ({
    parts: parts.map((part) => part.html),
    text: parts.map((part) => part.text).join("\n"),
    stage: parts[stageIndex]?.stage,
  }));
}

function stagePart(
  picture: Drawing,
  index: number,
  handles: readonly Handle[],
  held?: Ranges,
): Part | Promise<Part> {
  const marked = picture.copy();
  for (const { point, style } of handles) {
    marked.point(point, { color: style.color, size: 26, opacity: 0.25 }).point(point, style);
  }
  const { scene } = marked;
  const description = picture.toString();
  return withRenderer(({ rangesOf, renderStill }) => {
    const fitted = rangesOf([scene]);
    const ranges = { ...fitted, axes: held?.axes ?? fitted.axes };
    const still = renderStill(scene, ranges);
    const placed = handles.map(({ name, point }) => {
      const [[x], [y]] = still.view.project(point.map((coordinate) => Float64Array.of(coordinate)));
      return { name, x, y };
    });
    const stage = { index, still, ranges, description, handles: placed };
    return { html: imageElement(still, description), text: description, stage };
  });
}

async function plainPart(item: unknown): Promise<Part> {
  if (item === undefined) return { html: "", text: "" };
  const bundle: MimeBundle = isDisplayable(item)
    ? await item[DISPLAY]()
    : { "text/plain": typeof item === "string" ? item : inspect(item, { depth: 4 }) };
  const text = String(bundle["text/plain"] ?? "");
  return { html: htmlOf(bundle) ?? preformatted(text), text };
}

function htmlOf(bundle: MimeBundle): string | undefined {
  if (typeof bundle["text/html"] === "string") return bundle["text/html"];
  for (const type of ["image/svg+xml", "image/png", "image/jpeg", "image/gif"]) {
    const data = bundle[type];
    if (typeof data !== "string") continue;
    const base64 = type === "image/svg+xml" ? platform.codecs.toBase64(encodeUtf8(data)) : data;
    return `<img src="data:${type};base64,${escapeHtml(base64)}">`;
  }
  return undefined;
}

function preformatted(text: string, style = ""): string {
  return `<pre style="margin:4px;line-height:1.35;white-space:pre-wrap;${style}">${escapeHtml(text)}</pre>`;
}

/** Inline blocks, since a notebook that is not trusted loses flexible boxes. */
export function sideBySide(parts: readonly string[]): string {
  const style = "display:inline-block;vertical-align:top;max-width:100%";
  return parts.map((part) => `<div style="${style}">${part}</div>`).join("");
}

export function errorHtml(error: unknown): string {
  // Only V8 starts a stack with the message, and only there does it name the user's lines.
  const describe = ({ stack, message }: Error): string =>
    stack?.includes(message) ? stack : String(error);
  const text = error instanceof Error ? describe(error) : inspect(error);
  return preformatted(
    text,
    "padding:6px;border-left:3px solid #e5484d;background:rgba(229,72,77,0.14)",
  );
}
