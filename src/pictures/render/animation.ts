/** Joins frames into one SVG that plays by CSS alone, so that it runs where scripts may not. */
import type { Image } from "../picture.js";
import type { Scene } from "../scene.js";
import { element, svgImage } from "../svg.js";
import { clipped, figureOf } from "./figure.js";
import { rangesOf } from "./ranges.js";

export interface Timing {
  readonly fps: number;
  /** Seconds for which the last frame stays. */
  readonly pause: number;
  readonly repeat: boolean;
}

const MAX_CHARACTERS = 50_000_000;
/** Shorter markup is cheaper to repeat than to refer to. */
const WORTH_SHARING = 80;

export function renderAnimation(scenes: readonly Scene[], timing: Timing): Image {
  const ranges = rangesOf(scenes);
  const shared = new SharedLayers();
  const figures = scenes.map((scene) => {
    const { frame, marks, ...figure } = figureOf(scene, ranges);
    return { ...figure, frame: frame.map(shared.note), marks: marks.map(shared.note) };
  });
  const last = figures.length - 1;
  const frames = figures.map(({ frame, marks, view }, i) => {
    const content = shared.write(frame) + clipped(shared.write(marks), view.area);
    // Where nothing animates, as in print, the attribute leaves the last frame showing.
    if (i === last) return element("g", { class: "last" }, content);
    const style = `animation-delay:${(i / timing.fps).toFixed(4)}s`;
    return element("g", { class: "frame", visibility: "hidden", style }, content);
  });
  const width = Math.max(...figures.map((figure) => figure.width));
  const height = Math.max(...figures.map((figure) => figure.height));
  return svgImage(width, height, shared.definitions() + frames.join(""), keyframes(last, timing));
}

function keyframes(earlier: number, { fps, pause, repeat }: Timing): string {
  const seconds = (earlier + 1) / fps + pause;
  const share = (frames: number): string => `${((100 * frames) / fps / seconds).toFixed(4)}%`;
  const play = `${seconds.toFixed(4)}s step-end ${repeat ? "infinite" : "1"}`;
  return (
    `.patchlab .frame{animation:frame ${play}}.patchlab .last{animation:last ${play}}` +
    `@keyframes frame{0%{visibility:visible}${share(1)},to{visibility:hidden}}` +
    `@keyframes last{0%{visibility:hidden}${share(earlier)},to{visibility:visible}}`
  );
}

interface Layer {
  readonly id: string;
  readonly markup: string;
  uses: number;
}

/** Writes once the layers that several frames have in common, such as axes and backgrounds. */
class SharedLayers {
  private readonly layers = new Map<string, Layer>();
  private characters = 0;

  readonly note = (markup: string): Layer => {
    let layer = this.layers.get(markup);
    if (!layer) {
      layer = { id: `l${this.layers.size}`, markup, uses: 0 };
      this.layers.set(markup, layer);
    }
    this.characters += layer.uses++ === 0 ? markup.length : Math.min(markup.length, WORTH_SHARING);
    if (this.characters <= MAX_CHARACTERS) return layer;
    throw new RangeError(
      `This animation would take more than ${MAX_CHARACTERS / 1e6} MB. Use fewer frames, or less data in each.`,
    );
  };

  write(layers: readonly Layer[]): string {
    const one = (layer: Layer): string =>
      isShared(layer) ? element("use", { href: `#${layer.id}` }) : layer.markup;
    return layers.map(one).join("");
  }

  definitions(): string {
    const shared = [...this.layers.values()].filter(isShared);
    return element(
      "defs",
      {},
      shared.map(({ id, markup }) => element("g", { id }, markup)).join(""),
    );
  }
}

function isShared({ uses, markup }: Layer): boolean {
  return uses > 1 && markup.length > WORTH_SHARING;
}
