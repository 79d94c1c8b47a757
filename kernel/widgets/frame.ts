/** Turns what an `interact` function returned into HTML, and places the draggable points on it. */
import { inspect } from "#inspect";
import { DISPLAY, escapeHtml, type MimeBundle, isDisplayable } from "../../src/support/bundle.js";
import { Drawing } from "../../src/pictures/drawing.js";
import { imageElement, Picture } from "../../src/pictures/picture.js";
import type { Ranges, Still } from "../../src/pictures/render/index.js";
import { withRenderer } from "../../src/pictures/renderer.js";
import type { MarkStyle } from "../../src/pictures/scene.js";
import { encodeUtf8 } from "../../src/support/bytes.js";
import { platform } from "../../src/support/platform.js";
import type { Grip, Showing } from "../../src/pictures/space/controls.js";
import { Drawing3d } from "../../src/pictures/space/drawing.js";
import { poseOfRow } from "../../src/robot/pose.js";
import { encode, type Encoded } from "./space/encode.js";
import { checkedBundle } from "../cells/runtime/present.js";

export interface Handle {
  readonly name: string;
  readonly point: readonly number[];
  /** The quaternion of a handle that turns. */
  readonly rotation?: readonly number[];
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
  /** The parts again, for a live view, if there is a 3D picture among them. */
  readonly live?: readonly (Encoded | string)[];
}

interface Part {
  readonly html: string;
  readonly text: string;
  readonly stage?: Stage;
}

function itemsOf(shown: unknown): unknown[] {
  return Array.isArray(shown) && shown.some(isDisplayable) ? shown : [shown];
}

const showingOf = (item: unknown): Showing | undefined =>
  item instanceof Picture ? item.showing : undefined;

/** Whether a live 3D view can show this. It cannot drag points over a flat picture. */
export function isSpatial(shown: unknown, handles: readonly Handle[]): boolean {
  const items = itemsOf(shown);
  return handles.length > 0
    ? showingOf(items.find((item) => item instanceof Drawing)) !== undefined
    : items.some(showingOf);
}

/**
 * @param held Keeps the axes as they are: otherwise they would run from the point being dragged.
 * @param isLive Whether a live view is watching, so that 3D pictures need no stills.
 */
export function frameOf(
  shown: unknown,
  handles: readonly Handle[],
  held?: Ranges,
  isLive = false,
): Promise<Frame> {
  const items = itemsOf(shown);
  const stageIndex = handles.length > 0 ? items.findIndex((item) => item instanceof Drawing) : -1;
  if (handles.length > 0 && stageIndex < 0) {
    throw new TypeError(
      `The point "${handles[0].name}" needs a picture to be dragged on: return a plot or a drawing.`,
    );
  }
  const spatial = isSpatial(shown, handles);
  const turning = handles.find(({ rotation }) => rotation);
  if (turning && !spatial) {
    throw new TypeError(
      `The pose "${turning.name}" needs a 3D drawing to be dragged on, such as arm.show(q).`,
    );
  }
  const stills = items.map((item, index) => {
    if (isLive && spatial && showingOf(item)) return plainPart(undefined);
    return index === stageIndex
      ? stagePart(item as Drawing, index, handles, held)
      : plainPart(item);
  });
  const views = items.map((item, index) => {
    const showing = spatial ? showingOf(item) : undefined;
    const grips = showing && index === stageIndex ? handles.map(gripOf) : [];
    // Only the panel's own controls work here, so a picture's own are left out.
    return (
      showing && encode({ scenes: showing.scenes, timing: showing.timing, grips }, String(item))
    );
  });
  return Promise.all([Promise.all(stills), Promise.all(views)]).then(([parts, encoded]) => ({
    live: spatial ? encoded.map((view, index) => view ?? parts[index].html) : undefined,
    parts: parts.map((part) => part.html),
    text: parts.map((part) => part.text).join("\n"),
    stage: parts[stageIndex]?.stage,
  }));
}

function gripOf({ name, point, rotation, style }: Handle): Grip {
  if (point.length === 3) return { name, position: point, rotation, color: style.color };
  throw new RangeError(`The point "${name}" is on a 3D drawing, so it needs 3 coordinates.`);
}

function stagePart(
  picture: Drawing,
  index: number,
  handles: readonly Handle[],
  held?: Ranges,
): Part | Promise<Part> {
  const marked = picture.copy();
  for (const { point, rotation, style } of handles) {
    if (rotation && marked instanceof Drawing3d) marked.frame(poseOfRow([...point, ...rotation]));
    marked.point(point, { color: style.color, size: 26, opacity: 0.25 }).point(point, style);
  }
  const { scene } = marked;
  const description = picture.toString();
  return withRenderer(
    ({ rangesOf, renderStill }) => {
      const fitted = rangesOf([scene]);
      const ranges = { ...fitted, axes: held?.axes ?? fitted.axes };
      const still = renderStill(scene, ranges);
      const placed = handles.map(({ name, point }) => {
        const [[x], [y]] = still.view.project(
          point.map((coordinate) => Float64Array.of(coordinate)),
        );
        return { name, x, y };
      });
      const stage = { index, still, ranges, description, handles: placed };
      return { html: imageElement(still, description), text: description, stage };
    },
    [scene],
  );
}

async function plainPart(item: unknown): Promise<Part> {
  if (item === undefined) return { html: "", text: "" };
  const bundle: MimeBundle = isDisplayable(item)
    ? checkedBundle(await item[DISPLAY]())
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
